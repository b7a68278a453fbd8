// The source for complete files and standard input.

import { fileURLToPath } from 'node:url';
import type { Observable } from 'rxjs';
import { ArgumentCheck } from '../../lib/model/arguments.js';
import { readFiles } from './readFiles.js';

export type Paths = string | URL | readonly (string | URL)[];

/** The options of `fromFile`. */
export interface FromFileOptions {
  /**
   * Called as the files are read, with their bytes as stored. The total is undefined if an input
   * is a pipe. Default: none.
   */
  readonly onProgress?: (bytesRead: number, totalBytes: number | undefined) => void;
}

/**
 * The bytes of one file, or of several in turn, unpacked if they are gzip, zstd or zip. `-` is
 * standard input. `parse` sees where each file begins, and matches its columns by name. The chunks
 * of Parquet, Arrow and workbooks carry their rows to `parse`, so pass them on as they are.
 *
 * @example
 * fromFile(['monday.csv', 'tuesday.csv.gz']).pipe(parse(), toNodes(10));
 *
 * @see fromLines, for sockets and other streams
 */
export function fromFile(path: Paths, options: FromFileOptions = {}): Observable<Uint8Array> {
  const check = new ArgumentCheck('fromFile');
  const paths = checkedPaths(check, path);
  check.options(options, ['onProgress']);
  check.type('onProgress', options.onProgress, 'function');
  return readFiles(paths, options) as Observable<Uint8Array>;
}

export function checkedPaths(check: ArgumentCheck, path: Paths): string[] {
  const paths = [path].flat().map((one) => (one instanceof URL ? fileURLToPath(one) : one));
  const arePaths = paths.every((one) => typeof one === 'string' && one !== '');
  check.rule(arePaths, 'path', 'a path or an array of paths', path);
  return paths;
}
