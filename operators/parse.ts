import type { OperatorFunction } from 'rxjs';
import {
  checkParseOptions,
  withSigmaUnit,
  type ParseOptions,
} from '../lib/columns/parseOptions.js';
import { Parser } from '../lib/formats/parser.js';
import { readingAt, rowCount, type Batch } from '../lib/model/batch.js';
import {
  sinkBefore,
  type ParseInput,
  type Reading,
  type RecordInput,
} from '../lib/model/reading.js';
import { throughStage } from './support/throughStage.js';

export type { ParseOptions };

/**
 * Turns delimited text or JSON into readings, one for each row. It takes byte chunks cut anywhere,
 * strings that are whole lines, or messages, and finds the dialect from the first lines. It reads
 * plain objects, such as the rows of a database, as it would their JSON.
 *
 * A row with a missing value is skipped and reaches `onSkip`. A malformed row is a `DataError`
 * that names its line and column.
 *
 * @example
 * of('device;temperature', 'a;21,5', 'b;19,0')
 *   .pipe(parse({ key: 'device' }))
 *   .subscribe(({ key, point }) => console.log(key, point));
 *
 * @see toNodes, which gathers the readings into nodes
 * @see parseBatches, which is faster
 */
export function parse(
  options: ParseOptions = {},
): OperatorFunction<ParseInput | RecordInput, Reading> {
  checkParseOptions(options);
  return throughStage((sink) => {
    const emitRows = (batch: Batch): void => {
      for (let row = 0, rows = rowCount(batch); row < rows && !sink.closed; row++) {
        sink.next(withSigmaUnit(readingAt(batch, row), options));
      }
    };
    return new Parser(options, sinkBefore(sink, emitRows));
  });
}
