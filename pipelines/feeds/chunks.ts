import { pipeline } from 'node:stream';
import { CR, LF } from '../../lib/reading/lineSplitter.js';

/** The length of the whole lines at the start of these bytes. */
export function wholeLinesLength(bytes: Uint8Array): number {
  let end = bytes.length;
  while (end > 0 && bytes[end - 1] !== LF && bytes[end - 1] !== CR) end--;
  // In UTF-16LE a line end has a second byte.
  return end > 0 && bytes[end] === 0 ? end + 1 : end;
}

export function isGzip(bytes: Uint8Array): boolean {
  return bytes[0] === 0x1f && bytes[1] === 0x8b;
}

/** The chunks, unpacked if they are gzip. */
export async function* unpacked(chunks: AsyncIterable<Uint8Array>): AsyncIterable<Uint8Array> {
  const iterator = chunks[Symbol.asyncIterator]();
  const first = await iterator.next();
  if (first.done) return;
  async function* all(): AsyncIterable<Uint8Array> {
    yield first.value;
    yield* { [Symbol.asyncIterator]: () => iterator };
  }
  if (!isGzip(first.value)) return yield* all();
  const { createGunzip } = await import('node:zlib');
  // A failure destroys the last stream, and so reaches the loop over it.
  yield* pipeline(all(), createGunzip({ chunkSize: 64 * 1024 }), () => undefined);
}
