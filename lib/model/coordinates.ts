// How the numbers of readings and nodes are held in memory.

/** Up to this length a plain array is several times cheaper to make than a typed one. */
const MAX_PLAIN_LENGTH = 128;

const blanks: (number[] | undefined)[] = new Array<undefined>(MAX_PLAIN_LENGTH + 1);

/**
 * An array to be filled with numbers. Copying one that already holds doubles is about twice as
 * fast as `new Array`, and gives every point the same representation in the engine.
 */
export function blankNumbers(length: number): number[] {
  if (length === 2) return [0.5, 0.5];
  if (length === 3) return [0.5, 0.5, 0.5];
  if (length > MAX_PLAIN_LENGTH) return new Array<number>(length);
  return (blanks[length] ??= Array.from({ length }, () => 0.5)).slice();
}

/**
 * A copy of `length` values from `start` on. A long one takes the smallest form that is exact:
 * sensors mostly report short integers or single floats, and summaries are mostly coordinates.
 */
export function storeCoordinates(
  values: ArrayLike<number>,
  start: number,
  length: number,
): ArrayLike<number> {
  if (length > MAX_PLAIN_LENGTH) return narrowestCopy(values, start, length);
  const plain = blankNumbers(length);
  // Adding 0 turns -0 into 0, as the integer form does.
  for (let index = 0; index < length; index++) plain[index] = values[start + index] + 0;
  return plain;
}

type Numbers = Int16Array<ArrayBuffer> | Float32Array<ArrayBuffer> | Float64Array<ArrayBuffer>;
type NumberType = Int16ArrayConstructor | Float32ArrayConstructor | Float64ArrayConstructor;

/** Allocating a buffer takes longer than filling it, so consecutive nodes share one of this size. */
const POOL_BYTES = 32 * 1024;

let pool = new ArrayBuffer(0);
let pooled = 0;

function allot(Type: NumberType, length: number): Numbers {
  const bytes = 8 * Math.ceil((length * Type.BYTES_PER_ELEMENT) / 8);
  if (bytes > POOL_BYTES / 4) return new Type(length);
  if (pooled + bytes > pool.byteLength) [pool, pooled] = [new ArrayBuffer(POOL_BYTES), 0];
  return new Type(pool, (pooled += bytes) - bytes, length);
}

/** The same numbers, in memory that keeps nothing else alive. */
export function ownCoordinates(coordinates: ArrayLike<number>): ArrayLike<number> {
  const { buffer, byteLength } = coordinates as Partial<Numbers>;
  return buffer && buffer.byteLength !== byteLength
    ? (coordinates as Numbers).slice()
    : coordinates;
}

const MAX_CONVERTED = 4096;
let converted: Float64Array | undefined;

/** A copy in the smallest typed array that is exact. It may share its buffer with other copies. */
export function narrowestCopy(values: ArrayLike<number>, start: number, length: number): Numbers {
  // A loop that has met several kinds of array runs at half the speed.
  if (values instanceof Float64Array) return narrowestOf(values, start, length);
  if (values.length > MAX_CONVERTED) {
    const part = new Float64Array(length);
    for (let index = 0; index < length; index++) part[index] = values[start + index];
    return narrowestOf(part, 0, length);
  }
  (converted ??= new Float64Array(MAX_CONVERTED)).set(values);
  return narrowestOf(converted, start, length);
}

function narrowestOf(values: Float64Array, start: number, length: number): Numbers {
  // If the first value is a short integer, the rest mostly are, so they are checked while copied.
  if (length === 0 || isShort(values[start])) {
    const shorts = allot(Int16Array, length) as Int16Array<ArrayBuffer>;
    if (copiesAsShorts(values, start, shorts)) return shorts;
  }
  let at = start;
  while (at < start + length && Math.fround(values[at]) === values[at]) at++;
  const copy = allot(at === start + length ? Float32Array : Float64Array, length);
  for (let index = 0; index < length; index++) copy[index] = values[start + index] + 0;
  return copy;
}

/** Two at a time, which saves a third of the time. */
function copiesAsShorts(values: Float64Array, start: number, shorts: Int16Array): boolean {
  const { length } = shorts;
  for (let low = 0, high = length - 1; low <= high; low++, high--) {
    const one = values[start + low];
    const other = values[start + high];
    if (!isShort(one) || !isShort(other)) return false;
    shorts[low] = one;
    shorts[high] = other;
  }
  return true;
}

function isShort(value: number): boolean {
  return (value << 16) >> 16 === value;
}
