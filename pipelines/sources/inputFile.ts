// Reads the content of a file, a pipe or standard input as it is asked for, unpacked if it is gzip.

import { closeSync, createReadStream, openSync, read, statSync } from 'node:fs';
import { unpacked, type Chunks } from './chunks.js';
import { fileError } from './files.js';

export interface InputFile {
  /** `-` is standard input. */
  readonly path: string;
  /** What messages call it. */
  readonly name: string;
  /** In bytes as stored. Undefined for a pipe or a device, which can be read only once. */
  readonly size: number | undefined;
}

export interface ReadOptions {
  /** Reads no more than so many stored bytes of a regular file. Default: up to its end. */
  readonly limit?: number;
  /** Closes a pipe, even while a read waits on it. That read then fails. */
  readonly signal?: AbortSignal;
  /** Called with the stored length of each piece that is read. */
  readonly onRead?: (bytes: number) => void;
}

const CHUNK_BYTES = 256 * 1024;

/** Looks the path up, and opens nothing. Throws an `IoError` if it is missing or a folder. */
export function inputFile(path: string): InputFile {
  if (path === '-') return { path, name: 'standard input', size: undefined };
  try {
    const stats = statSync(path);
    if (stats.isDirectory()) throw Object.assign(new Error(), { code: 'EISDIR' });
    return { path, name: path, size: stats.isFile() ? stats.size : undefined };
  } catch (error) {
    throw fileError('read', path, error);
  }
}

/** The file's content, in chunks that the caller may keep. An empty file gives none. */
export function readChunks({ path, name, size }: InputFile, options: ReadOptions = {}): Chunks {
  const { limit = Infinity, signal, onRead } = options;
  const stored = size === undefined ? pipeChunks(path, signal) : fileChunks(path, limit);
  return contentOf(name, stored, onRead);
}

/** The content of any stream of bytes or text. A failure is an `IoError` that gives the name. */
export async function* contentOf(
  name: string,
  stored: AsyncIterable<Uint8Array | string>,
  onRead?: ReadOptions['onRead'],
): Chunks {
  async function* bytes(): Chunks {
    for await (const piece of stored) {
      const chunk = typeof piece === 'string' ? Buffer.from(piece) : piece;
      onRead?.(chunk.length);
      yield chunk;
    }
  }
  try {
    yield* unpacked(bytes(), CHUNK_BYTES);
  } catch (error) {
    throw fileError('read', name, error);
  }
}

/** Keeps one read ahead, so that the disk and the caller work at the same time. */
async function* fileChunks(path: string, limit: number): Chunks {
  const file = openSync(path, 'r');
  let left = limit;
  const nextChunk = (): Promise<Uint8Array | Error> =>
    new Promise((resolve) => {
      const chunk = Buffer.allocUnsafeSlow(Math.min(CHUNK_BYTES, left));
      read(file, chunk, 0, chunk.length, null, (error, length) =>
        resolve(error ?? chunk.subarray(0, length)),
      );
    });
  let ahead = nextChunk();
  try {
    for (;;) {
      const chunk = await ahead;
      if (!(chunk instanceof Uint8Array)) throw chunk;
      if (chunk.length === 0) return;
      left -= chunk.length;
      ahead = nextChunk();
      yield chunk;
    }
  } finally {
    await ahead;
    closeSync(file);
  }
}

async function* pipeChunks(path: string, signal: AbortSignal | undefined): Chunks {
  const stream = path === '-' ? process.stdin : createReadStream(path);
  if (stream.readableEnded) return;
  signal?.addEventListener('abort', () => stream.destroy());
  yield* stream;
}
