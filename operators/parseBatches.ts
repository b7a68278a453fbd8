import type { OperatorFunction } from 'rxjs';
import {
  checkParseOptions,
  withSigmaUnit,
  type ParseOptions,
} from '../lib/columns/parseOptions.js';
import { Parser } from '../lib/formats/parser.js';
import { copyOfBatch, type Batch } from '../lib/model/batch.js';
import { sinkBefore, type ParseInput, type RecordInput } from '../lib/model/reading.js';
import { throughStage } from './support/throughStage.js';

/**
 * `parse` for speed: it emits the same rows in batches, and makes no object for a row. Ordinary
 * rows of bytes come by the thousand, and any other row in a batch of its own.
 *
 * @example
 * fromFile('fleet.csv').pipe(parseBatches({ key: 'device' }), toNodes(10));
 *
 * @see toNodes and clusterReadings, which take batches
 */
export function parseBatches(
  options: ParseOptions = {},
): OperatorFunction<ParseInput | RecordInput, Batch> {
  checkParseOptions(options);
  return throughStage(
    (sink) =>
      new Parser(
        options,
        sinkBefore(sink, (batch) => sink.next(withSigmaUnit(copyOfBatch(batch), options))),
      ),
  );
}
