// Helpers for streams of bytes: finding whole lines, and unpacking gzip and zstd.

import { CR, LF } from '../../lib/formats/lineSplitter.js';

export type Chunks = AsyncIterable<Uint8Array>;

export const CHUNK_BYTES = 384 * 1024;

const GZIP = '\x1f\x8b';
/** A frame of data, and the empty frame with which pzstd begins. */
const ZSTD = ['\x28\xb5\x2f\xfd', '\x50\x2a\x4d\x18'];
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
  return startsWith(bytes, GZIP);
}

export function isPacked(bytes: Uint8Array): boolean {
  return [GZIP, ...ZSTD].some((sign) => startsWith(bytes, sign));
}

/** `sign` has one character for each byte. */
export function startsWith(bytes: Uint8Array, sign: string): boolean {
  return String.fromCharCode(...bytes.subarray(0, sign.length)) === sign;
}

/**
 * Calls `read` with the first bytes and with all the chunks, unless there are none. It waits for
 * more only while those bytes may become one of the signs, so that a slow pipe is not held up.
 */
export async function* peeked(
  chunks: Chunks,
  signs: readonly string[],
  read: (head: Uint8Array, all: Chunks) => Chunks,
): Chunks {
  const iterator = chunks[Symbol.asyncIterator]();
  try {
    let head: Uint8Array = new Uint8Array();
    const mayBecome = (sign: string): boolean =>
      head.length < sign.length && startsWith(head, sign.slice(0, head.length));
    while (signs.some(mayBecome)) {
      // The source may use a chunk's memory again.
      const before = new Uint8Array(head);
      const next = await iterator.next();
      head = next.done ? before : before.length ? Buffer.concat([before, next.value]) : next.value;
      if (next.done) break;
    }
    if (head.length === 0) return;
    async function* all(): Chunks {
      yield head;
      yield* { [Symbol.asyncIterator]: () => iterator };
    }
    yield* read(head, all());
  } finally {
    void iterator.return?.().catch(() => undefined);
  }
}

/** The chunks, unpacked if they are zstd or gzip, the latter into pieces of `chunkSize`. */
export function unpacked(chunks: Chunks, chunkSize = 64 * 1024, onPacked?: () => void): Chunks {
  return peeked(chunks, [GZIP, ...ZSTD], async function* (head, all) {
    if (!isPacked(head)) return yield* all;
    onPacked?.();
    if (!isGzip(head)) return yield* (await import('./binary/zstd.js')).unzstd(all);
    const [zlib, stream] = await Promise.all([import('node:zlib'), import('node:stream')]);
    try {
      // A failure destroys the last stream, and so reaches the loop over it.
      yield* stream.pipeline(all, zlib.createGunzip({ chunkSize }), () => undefined);
    } catch (cause) {
      const fault = GZIP_FAULTS[String((cause as NodeJS.ErrnoException | undefined)?.code)];
      throw fault ? new Error(fault, { cause }) : cause;
    }
  });
}
