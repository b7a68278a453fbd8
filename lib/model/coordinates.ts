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
 * A copy, in the smallest form that holds every value exactly.
 * Sensors mostly report short integers or single floats, and summaries are mostly coordinates.
 */
export function storeCoordinates(values: ArrayLike<number>, length: number): ArrayLike<number> {
  if (length >= MIN_POOLED_LENGTH && values instanceof Int16Array)
    return storeShorts(values, length);
  if (length > MAX_PLAIN_LENGTH) return storeTyped(values, length);
  return storePlain(values, length);
}

function storePlain(values: ArrayLike<number>, length: number): number[] {
  const plain = blankNumbers(length);
  // Adding 0 turns -0 into 0, as the integer form does.
  for (let index = 0; index < length; index++) plain[index] = values[index] + 0;
  return plain;
}

function storeTyped(values: ArrayLike<number>, length: number): ArrayLike<number> {
  const stored = new (narrowestType(values, length))(length);
  for (let index = 0; index < length; index++) stored[index] = values[index] + 0;
  return stored;
}

/** A buffer of its own costs a node more than filling it does, so a few neighbors share one. */
const POOL_LENGTH = 8192;
const MIN_POOLED_LENGTH = 24;

let pool = new ArrayBuffer(0);
let pooled = 0;

function storeShorts(values: Int16Array, length: number): Int16Array {
  if (length > POOL_LENGTH / 4) return values.slice(0, length);
  if (2 * (pooled + length) > pool.byteLength) {
    pool = new ArrayBuffer(2 * POOL_LENGTH);
    pooled = 0;
  }
  const stored = new Int16Array(pool, 2 * pooled, length);
  pooled += length;
  stored.set(values.length === length ? values : values.subarray(0, length));
  return stored;
}

/** The same numbers, in memory that keeps nothing else alive. */
export function ownCoordinates(coordinates: ArrayLike<number>): ArrayLike<number> {
  const isShared =
    coordinates instanceof Int16Array && coordinates.buffer.byteLength > coordinates.byteLength;
  if (!isShared) return coordinates;
  return coordinates.length > MAX_PLAIN_LENGTH
    ? coordinates.slice()
    : storePlain(coordinates, coordinates.length);
}

export function narrowestType(
  values: ArrayLike<number>,
  length: number,
): Int16ArrayConstructor | Float32ArrayConstructor | Float64ArrayConstructor {
  let index = 0;
  while (index < length && (values[index] << 16) >> 16 === values[index]) index++;
  if (index === length) return Int16Array;
  while (index < length && Math.fround(values[index]) === values[index]) index++;
  return index === length ? Float32Array : Float64Array;
}
