// Parses the inputs of `publish` into readings.

import type { Reading } from '../../../lib/model/reading.js';
import { startOfSource } from '../../../lib/model/sourceStart.js';
import type { Source } from './sources.js';
import type { ParseOptions } from '../../../lib/columns/parseOptions.js';
import { Parser } from '../../../lib/formats/parser.js';
import { readingAt, rowCount, type Batch } from '../../../lib/model/batch.js';

/** What becomes of one source. The next chunk is not read until `afterChunk` has settled. */
export interface SourceHandler {
  reading(reading: Reading): void;
  skip?: ParseOptions['onSkip'];
  afterChunk(chunk: Uint8Array): Promise<void> | void;
  end(): Promise<void> | void;
}

/**
 * Parses the sources as one stream, as `probi cluster` does, at the pace of their handlers. Gives
 * whether rows were joined; a handler may then get readings of the sources before its own.
 */
export async function readSources(
  sources: readonly Source[],
  options: ParseOptions,
  handlerFor: (index: number) => SourceHandler,
): Promise<boolean> {
  if (sources.length === 0) return false;
  let handler: SourceHandler | undefined;
  const next = (batch: Batch): void => {
    for (let row = 0; row < rowCount(batch); row++) handler?.reading(readingAt(batch, row));
  };
  const parser = new Parser(
    { ...options, onSkip: (skipped) => handler?.skip?.(skipped) },
    { closed: false, next },
  );
  // The start of a source makes the parser flush the rows of the one before.
  const begin = (source: Source | undefined): void =>
    source ? parser.push(startOfSource(new Uint8Array(), source.name)) : parser.finish();

  begin(sources[0]);
  for (const [index, source] of sources.entries()) {
    handler = handlerFor(index);
    for await (const chunk of source.read()) {
      parser.push(chunk);
      await handler.afterChunk(chunk);
    }
    begin(sources[index + 1]);
    await handler.end();
  }
  return parser.joinsRows;
}
