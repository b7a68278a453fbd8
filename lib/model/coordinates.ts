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

export function narrowestCopy(
  values: ArrayLike<number>,
  start: number,
  length: number,
): Int16Array<ArrayBuffer> | Float32Array<ArrayBuffer> | Float64Array<ArrayBuffer> {
  const end = start + length;
  let at = start;
  while (at < end && (values[at] << 16) >> 16 === values[at]) at++;
  const areShort = at === end;
  while (at < end && Math.fround(values[at]) === values[at]) at++;
  const copy = new (areShort ? Int16Array : at === end ? Float32Array : Float64Array)(length);
  for (let index = 0; index < length; index++) copy[index] = values[start + index] + 0;
  return copy;
}
