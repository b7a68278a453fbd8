// The source for the lines of any Node stream.

import { pipeline } from 'node:stream';
import { Observable } from 'rxjs';
import split2 from 'split2';
import { ArgumentCheck } from '../../lib/model/arguments.js';
import { DataError, IoError } from '../../lib/model/errors.js';
import { MAX_LINE_BYTES, MAX_LINE_TEXT } from '../../lib/model/inputLimits.js';

/** A Node readable stream, described so that users need no Node types. */
interface NodeStream extends AsyncIterable<unknown> {
  pause(): unknown;
}

/**
 * The lines of a UTF-8 stream as they arrive, without line ends or a byte-order mark.
 * Unsubscribing destroys the stream.
 *
 * @example
 * fromLines(process.stdin).pipe(parse({ live: true }));
 *
 * @see fromFile, which is faster for files and takes other encodings
 */
export function fromLines(stream: NodeStream): Observable<string> {
  const readable = stream as NodeJS.ReadableStream;
  const isStream = typeof readable?.pipe === 'function';
  new ArgumentCheck('fromLines').rule(isStream, 'readable', 'a readable stream', readable);
  return new Observable<string>((subscriber) => {
    const lines = split2(/\r\n?|\n/, { maxLength: MAX_LINE_BYTES });
    let count = 0;
    let endedInReturn = false;
    let cutLineEnd = false;
    const refuseLongLine = (): void =>
      subscriber.error(
        new DataError(`the line is longer than ${MAX_LINE_TEXT}`, { line: count + 1 }),
      );

    // Where a chunk ends between CR and LF, split2 sees an empty line that is not there.
    readable.on('data', (chunk: Uint8Array | string) => {
      if (chunk.length === 0) return;
      cutLineEnd = endedInReturn && (chunk[0] === 10 || chunk[0] === '\n');
      endedInReturn = chunk.at(-1) === 13 || chunk.at(-1) === '\r';
    });
    lines.on('data', (line: string) => {
      const isPhantom = cutLineEnd && line === '';
      cutLineEnd = false;
      if (isPhantom) return;
      // split2's own limit misses a long line that ends within a chunk.
      if (line.length > MAX_LINE_BYTES) return refuseLongLine();
      subscriber.next(count++ === 0 ? line.replace(/^\uFEFF/, '') : line);
    });
    lines.on('end', () => subscriber.complete());
    pipeline(readable, lines, (error) => {
      if (!error || subscriber.closed) return;
      if (error.message === 'maximum buffer reached') return refuseLongLine();
      subscriber.error(new IoError(`cannot read the stream: ${error.message}`, { cause: error }));
    });
    return () => {
      lines.destroy();
      (readable as { destroy?: () => void }).destroy?.();
    };
  });
}
