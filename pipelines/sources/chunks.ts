// Helpers for streams of bytes: finding whole lines, and unpacking gzip.

import { CR, LF } from '../../lib/formats/lineSplitter.js';

export type Chunks = AsyncIterable<Uint8Array>;

const GZIP_FAULTS: Record<string, string> = {
  Z_BUF_ERROR: 'the gzip data is cut short',
  Z_DATA_ERROR: 'the gzip data is corrupt',
};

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

/** The chunks, unpacked into pieces of `chunkSize` if they are gzip. */
export async function* unpacked(chunks: Chunks, chunkSize = 64 * 1024): Chunks {
  const iterator = chunks[Symbol.asyncIterator]();
  try {
    let head: Uint8Array = new Uint8Array();
    while (head.length === 0 || (head.length === 1 && head[0] === 0x1f)) {
      const next = await iterator.next();
      if (next.done) break;
      head = head.length === 0 ? next.value : Buffer.concat([head, next.value]);
    }
    if (head.length === 0) return;
    const all = (async function* (): Chunks {
      yield head;
      yield* { [Symbol.asyncIterator]: () => iterator };
    })();
    if (!isGzip(head)) return yield* all;
    const [zlib, stream] = await Promise.all([import('node:zlib'), import('node:stream')]);
    // A failure destroys the last stream, and so reaches the loop over it.
    yield* stream.pipeline(all, zlib.createGunzip({ chunkSize }), () => undefined);
  } catch (cause) {
    const fault = GZIP_FAULTS[String((cause as NodeJS.ErrnoException | undefined)?.code)];
    throw fault ? new Error(fault, { cause }) : cause;
  } finally {
    void iterator.return?.().catch(() => undefined);
  }
}
