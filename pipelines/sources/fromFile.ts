// The source for complete files and standard input.

import { fileURLToPath } from 'node:url';
import { Observable, type Subscriber } from 'rxjs';
import { ArgumentCheck } from '../../lib/model/arguments.js';
import { startOfSource } from '../../lib/model/sourceStart.js';
import { inputFile, readChunks } from './inputFile.js';

/** The options of `fromFile`. */
export interface FromFileOptions {
  /**
   * Called as the files are read, with their bytes as stored. The total is undefined if an input
   * is a pipe. Default: none.
   */
  readonly onProgress?: (bytesRead: number, totalBytes: number | undefined) => void;
}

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
  const files = paths.map(inputFile);
  const total = files.reduce((sum, { size = NaN }) => sum + size, 0);
  const closed = new AbortController();
  subscriber.add(() => closed.abort());
  let bytesRead = 0;
  const onRead = (bytes: number): void => void (bytesRead += bytes);
  const emit = (chunk: Uint8Array): void => {
    subscriber.next(chunk);
    if (!subscriber.closed) onProgress?.(bytesRead, Number.isNaN(total) ? undefined : total);
  };
  for (const file of files) {
    let isFirst = true;
    for await (const chunk of readChunks(file, { signal: closed.signal, onRead })) {
      emit(isFirst ? startOfSource(chunk, file.name) : chunk);
      if (subscriber.closed) return;
      isFirst = false;
    }
    // An empty file also has a start.
    if (isFirst) emit(startOfSource(new Uint8Array(), file.name));
    if (subscriber.closed) return;
  }
}
