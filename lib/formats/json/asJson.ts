// Turns the values of database drivers and binary formats into those that JSON has.
import type { JsonObject } from './paths.js';

/** Also ends the walk through an object that contains itself. */
const MAX_DEPTH = 100;
/** Longer bytes are a blob, and no id. */
const MAX_ID_BYTES = 64;
export const TOO_DEEP = new RangeError(`a record may be nested at most ${MAX_DEPTH} deep`);

/** A copy that holds only what JSON can. */
export function asJson(value: unknown, depth: number): unknown {
  if (typeof value === 'bigint') {
    // As text, an id keeps all its digits.
    return Number.isSafeInteger(Number(value)) ? Number(value) : String(value);
  }
  if (value === undefined || typeof value === 'function' || typeof value === 'symbol') return null;
  if (typeof value !== 'object' || value === null) return value;
  if (depth > MAX_DEPTH) throw TOO_DEEP;
  if (depth > 0 && value instanceof Uint8Array) return hexOf(value);
  if (Array.isArray(value) || ArrayBuffer.isView(value)) {
    return Array.from(value as ArrayLike<unknown>, (element) => asJson(element, depth + 1));
  }
  const source = value instanceof Map ? Object.fromEntries(value) : (value as JsonObject);
  // Decimals and 64-bit integers of libraries, then dates and the models of object mappers.
  if (typeof source.toNumber === 'function') return String(source);
  if (typeof source.toJSON === 'function') return asJson(source.toJSON(), depth + 1);
  const copy: JsonObject = {};
  for (const name of Object.keys(source)) {
    if (name !== '__proto__') copy[name] = asJson(source[name], depth + 1);
  }
  return copy;
}

/** Bytes as PostgreSQL writes them, which can be a key and is never taken for a number. */
function hexOf(bytes: Uint8Array): string | null {
  if (bytes.length > MAX_ID_BYTES) return null;
  return `\\x${Array.from(bytes, (byte) => byte.toString(16).padStart(2, '0')).join('')}`;
}
