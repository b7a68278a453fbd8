// Reads the content of a file, a pipe or standard input as it is asked for.

import { closeSync, createReadStream, openSync, readSync, statSync } from 'node:fs';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { storedFile, type Stored } from './binary/stored.js';
import { CHUNK_BYTES, isPacked, type Chunks } from './chunks.js';
import { contentOf } from './content.js';
import { fileError } from './files.js';
import type { FilePlace } from './scanSlot.js';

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
  /** Takes each chunk of a regular file in turn. Default: new memory for each, which is slower. */
  readonly memory?: Uint8Array;
  /** Closes a pipe, even while a read waits on it. That read then fails. */
  readonly signal?: AbortSignal;
  /** Called with the stored length of each piece that is read. */
  readonly onRead?: (bytes: number) => void;
  /**
   * Asked between the chunks of a regular file that is plain text. It may take the rest of the
   * file, and then gives the length of each piece as it reads it.
   */
  readonly readRest?: (place: FilePlace) => Iterable<number> | undefined;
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
  const { signal, onRead, readRest } = options;
  let isPlain = false;
  let [inOrder, byIndex, told] = [0, 0, 0];
  // A format with an index reads the start of the file a second time, and may skip parts of it.
  const tell = (): void => {
    const read = Math.max(inOrder, Math.min(byIndex, size ?? 0));
    onRead?.(read - told);
    told = read;
  };
  const count = (length: number): void => {
    inOrder += length;
    tell();
  };
  async function* counted(): Chunks {
    const chunks =
      size === undefined
        ? pipeChunks(path, signal)
        : fileChunks(path, {
            ...options,
            onRead: count,
            readRest: (at) => (isPlain ? readRest?.(at) : undefined),
          });
    for await (const chunk of chunks) {
      count(chunk.length);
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
  return contentOf(
    name,
    counted(),
    size ? { openStored: () => openStored(size), onPlain: () => (isPlain = true) } : {},
  );
}

/**
 * The system reads ahead by itself, and a read through Node's threads costs more than it hides.
 * `onRead` hears only of what `readRest` reads.
 */
async function* fileChunks(path: string, options: ReadOptions): Chunks {
  const { limit = Infinity, signal, onRead, readRest } = options;
  let { memory } = options;
  let turnAt = 0;
  const takeTurns = async (): Promise<void> => {
    if (performance.now() - turnAt <= TURN_MS) return;
    await nextTurn();
    turnAt = performance.now();
  };
  const descriptor = openSync(path, 'r');
  try {
    for (let position = 0; ;) {
      await takeTurns();
      const rest = readRest?.({ descriptor, position });
      for (const length of rest ?? []) {
        onRead?.(length);
        await takeTurns();
        if (signal?.aborted) return;
      }
      if (rest) return;
      const chunk = memory ?? newChunk();
      const length = readSync(descriptor, chunk, 0, Math.min(CHUNK_BYTES, limit - position), null);
      if (length === 0) return;
      // The unpacker holds on to its input.
      const isHeld = position === 0 && isPacked(chunk);
      if (isHeld) memory = undefined;
      position += length;
      yield isHeld ? Buffer.from(chunk.subarray(0, length)) : chunk.subarray(0, length);
    }
  } finally {
    closeSync(descriptor);
  }
}

async function* pipeChunks(path: string, signal: AbortSignal | undefined): Chunks {
  const stream = path === '-' ? process.stdin : createReadStream(path);
  if (stream.readableEnded) return;
  signal?.addEventListener('abort', () => stream.destroy());
  yield* stream;
}
