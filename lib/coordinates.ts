/** Up to this length a plain array is several times cheaper to make than a typed one. */
const MAX_PLAIN_LENGTH = 128;

/**
 * A copy that owns its memory, in the smallest form that holds every value exactly.
 * Sensors mostly report short integers or single floats, and summaries are mostly coordinates.
 */
export function storeCoordinates(values: ArrayLike<number>, length: number): ArrayLike<number> {
  if (length <= MAX_PLAIN_LENGTH) {
    const plain = new Array<number>(length);
    // Adding 0 turns -0 into 0, as the integer form does.
    for (let index = 0; index < length; index++) plain[index] = values[index] + 0;
    return plain;
  }
  const stored = new (narrowestType(values, length))(length);
  for (let index = 0; index < length; index++) stored[index] = values[index] + 0;
  return stored;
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
