import { closeSync, createReadStream, openSync, read, statSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { Observable, type Subscriber } from 'rxjs';
import { ArgumentCheck } from '../../lib/model/arguments.js';
import { startOfSource } from '../../lib/model/sourceStart.js';
import { fileError } from './files.js';
import { unpacked, type Chunks } from './chunks.js';

/** The options of `fromFile`. */
export interface FromFileOptions {
  /**
   * Called as the files are read, with their bytes as stored. The total is undefined if an input
   * is a pipe. Default: none.
   */
  readonly onProgress?: (bytesRead: number, totalBytes: number | undefined) => void;
}

const CHUNK_BYTES = 256 * 1024;

/**
 * The bytes of one file, or of several in turn, unpacked if they are gzip. `-` is standard input.
 * `parse` sees where each file begins, and matches its columns by name.
 *
 * @example
 * fromFile(['monday.csv', 'tuesday.csv.gz']).pipe(parse(), toNodes(10));
 *
 * @see fromLines, for sockets and other streams
 */
export function fromFile(
  path: string | URL | readonly (string | URL)[],
  options: FromFileOptions = {},
): Observable<Uint8Array> {
  const check = new ArgumentCheck('fromFile');
  const paths = [path].flat().map((one) => (one instanceof URL ? fileURLToPath(one) : one));
  const arePaths = paths.every((one) => typeof one === 'string' && one !== '');
  check.rule(arePaths, 'path', 'a path or an array of paths', path);
  check.options(options, ['onProgress']);
  check.type('onProgress', options.onProgress, 'function');
  return new Observable<Uint8Array>((subscriber) => {
    emitFiles(paths, options, subscriber).then(
      () => subscriber.complete(),
      (error: unknown) => subscriber.error(error),
    );
  });
}

async function emitFiles(
  paths: readonly string[],
  { onProgress }: FromFileOptions,
  subscriber: Subscriber<Uint8Array>,
): Promise<void> {
  // Looking at all of them first reports a mistyped name before the long work.
  const sizes = paths.map(sizeOf);
  const total = sizes.reduce((sum, size) => sum + size, 0);
  let bytesRead = 0;
  async function* counted(chunks: Chunks): Chunks {
    for await (const chunk of chunks) {
      bytesRead += chunk.length;
      yield chunk;
    }
  }
  for (const [index, path] of paths.entries()) {
    const name = path === '-' ? 'standard input' : path;
    const stored = Number.isNaN(sizes[index]) ? pipeChunks(path, subscriber) : fileChunks(path);
    let isFirst = true;
    for await (const chunk of contentOf(name, counted(stored))) {
      subscriber.next(isFirst ? startOfSource(chunk, name) : chunk);
      if (subscriber.closed) return;
      isFirst = false;
      onProgress?.(bytesRead, Number.isNaN(total) ? undefined : total);
    }
  }
}

/** NaN for a pipe or a device. */
function sizeOf(path: string): number {
  if (path === '-') return NaN;
  try {
    const stats = statSync(path);
    if (stats.isDirectory()) throw Object.assign(new Error(), { code: 'EISDIR' });
    return stats.isFile() ? stats.size : NaN;
  } catch (error) {
    throw fileError('read', path, error);
  }
}

/** At least one chunk, so that an empty file also has a start. */
async function* contentOf(name: string, stored: Chunks): Chunks {
  try {
    let isEmpty = true;
    for await (const chunk of unpacked(stored, CHUNK_BYTES)) {
      isEmpty = false;
      yield chunk;
    }
    if (isEmpty) yield new Uint8Array();
  } catch (error) {
    throw fileError('read', name, error);
  }
}

/** Keeps one read ahead, so that the disk and the subscriber work at the same time. */
async function* fileChunks(path: string): Chunks {
  const file = openSync(path, 'r');
  const nextChunk = (): Promise<Uint8Array | Error> =>
    new Promise((resolve) => {
      const chunk = Buffer.allocUnsafeSlow(CHUNK_BYTES);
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
      ahead = nextChunk();
      yield chunk;
    }
  } finally {
    await ahead;
    closeSync(file);
  }
}

async function* pipeChunks(path: string, subscriber: Subscriber<Uint8Array>): Chunks {
  const stream = path === '-' ? process.stdin : createReadStream(path);
  if (stream.readableEnded) return;
  subscriber.add(() => stream.destroy());
  yield* stream;
}
