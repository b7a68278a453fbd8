// Reads the content of a file, a pipe or standard input as it is asked for.

import { closeSync, createReadStream, openSync, readSync, statSync } from 'node:fs';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { storedFile, type Stored } from './binary/stored.js';
import { isPacked, type Chunks } from './chunks.js';
import { CHUNK_BYTES, contentOf } from './content.js';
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
  /** Gives the memory for the next chunk of a regular file. Default: new memory, which is slower. */
  readonly memory?: () => Uint8Array;
  /** Closes a pipe, even while a read waits on it. That read then fails. */
  readonly signal?: AbortSignal;
  /** Called with the stored length of each piece that is read. */
  readonly onRead?: (bytes: number) => void;
}

const TURN_MS = 10;

export const newChunk = (): Uint8Array => Buffer.allocUnsafeSlow(CHUNK_BYTES);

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

/** The file's content in chunks. An empty file gives none. */
export function readChunks({ path, name, size }: InputFile, options: ReadOptions = {}): Chunks {
  const { limit = Infinity, memory = newChunk, signal, onRead } = options;
  let [inOrder, byIndex, told] = [0, 0, 0];
  // A format with an index reads the start of the file a second time, and may skip parts of it.
  const tell = (): void => {
    const read = Math.max(inOrder, Math.min(byIndex, size ?? 0));
    onRead?.(read - told);
    told = read;
  };
  async function* counted(): Chunks {
    const chunks = size === undefined ? pipeChunks(path, signal) : fileChunks(path, limit, memory);
    for await (const chunk of chunks) {
      inOrder += chunk.length;
      tell();
      yield chunk;
    }
  }
  const openStored = (length: number): Stored => {
    const file = storedFile(path, length);
    const read: Stored['read'] = (start, end) => {
      byIndex += end - start;
      tell();
      return file.read(start, end);
    };
    return { ...file, read };
  };
  return contentOf(name, counted(), size ? { openStored: () => openStored(size) } : {});
}

/** The system reads ahead by itself, and a read through Node's threads costs more than it hides. */
async function* fileChunks(path: string, limit: number, memory: () => Uint8Array): Chunks {
  const file = openSync(path, 'r');
  try {
    for (let position = 0, turnAt = 0; ;) {
      if (performance.now() - turnAt > TURN_MS) {
        await nextTurn();
        turnAt = performance.now();
      }
      const chunk = memory();
      const length = readSync(file, chunk, 0, Math.min(CHUNK_BYTES, limit - position), null);
      if (length === 0) return;
      // The unpacker holds on to its input.
      const isHeld = position === 0 && isPacked(chunk);
      if (isHeld) memory = newChunk;
      position += length;
      yield isHeld ? Buffer.from(chunk.subarray(0, length)) : chunk.subarray(0, length);
    }
  } finally {
    closeSync(file);
  }
}

async function* pipeChunks(path: string, signal: AbortSignal | undefined): Chunks {
  const stream = path === '-' ? process.stdin : createReadStream(path);
  if (stream.readableEnded) return;
  signal?.addEventListener('abort', () => stream.destroy());
  yield* stream;
}
