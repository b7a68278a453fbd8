/** The ready pipelines from readings or text to clusterings. */
import { defer, EMPTY, from, merge, pipe } from 'rxjs';
import type { Observable, ObservableInput, OperatorFunction } from 'rxjs';
import { ArgumentCheck } from '../lib/model/arguments.js';
import type { Clustering } from '../lib/model/clustering.js';
import type { NodeSink } from '../lib/model/nodeRun.js';
import type { ParseInput, RecordInput, Stage } from '../lib/model/reading.js';
import { startsFinishedFile } from '../lib/model/sourceStart.js';
import type { ReadingInput } from '../lib/nodes/intake.js';
import { Tally } from '../lib/nodes/tally.js';
import { pLloydPP } from '../operators/pLloydPP.js';
import { summaryOperator } from '../operators/support/summaryOperator.js';
import { NodeReader, openIntake } from './nodeReader.js';
import type { ClusterOptions, ClusterTextOptions } from './settings/options.js';
import { checkPipeline, withGeo } from './settings/settings.js';
import { keeperSettings, solverOptions } from './summarize.js';

/**
 * Clusters readings, batches or arrays of numbers from any Observable, iterable or async iterable. Emits a
 * clustering at the end, and with `emitEvery` also along the way, each starting from the last.
 *
 * @example
 * clusterReadings([[0, 0], [0, 1], [9, 9], [9, 8]], 2).subscribe(({ centers }) => console.log(centers));
 */
export function clusterReadings(
  source: ObservableInput<ReadingInput>,
  k: number,
  options: ClusterOptions = {},
): Observable<Clustering> {
  checkPipeline(new ArgumentCheck('clusterReadings'), k, options);
  return from(source).pipe(
    toClusterings(k, options, (tally, sink) => openIntake(options, tally, sink)),
  );
}

/**
 * Like {@link clusterReadings}, for delimited text or JSON as bytes, lines or messages, and for
 * plain objects such as the rows of a database.
 *
 * @example
 * clusterText(['x,y', '0,0', '0,1', '9,9'], 2, { parse: { columns: ['x', 'y'] } });
 */
export function clusterText(
  source: ObservableInput<ParseInput | RecordInput>,
  k: number,
  options: ClusterTextOptions = {},
): Observable<Clustering> {
  checkPipeline(new ArgumentCheck('clusterText'), k, options, 'parse');
  const settings = withGeo(options);
  return defer(() => {
    // Whoever wants snapshots has a feed, unless the input is at hand already or is a finished file.
    let isAtHand = true;
    const inputs = merge(
      from(source),
      defer(() => ((isAtHand = false), EMPTY)),
    );
    const open = (tally: Tally, sink: NodeSink): Stage<ParseInput | RecordInput> => {
      const readerFor = (live: boolean): NodeReader =>
        new NodeReader({ ...settings, parse: { ...options.parse, live } }, tally, sink);
      let reader = readerFor(options.parse?.live ?? false);
      let mayBeFeed = options.emitEvery !== undefined && options.parse?.live === undefined;
      return {
        push(input) {
          if (mayBeFeed && !isAtHand && !startsFinishedFile(input)) reader = readerFor(true);
          mayBeFeed = false;
          reader.push(input);
        },
        finish: () => reader.finish(),
      };
    };
    return inputs.pipe(toClusterings(k, settings, open));
  });
}

/** Summarizes and clusters the nodes that the stage from `open` makes of the input. */
export function toClusterings<Input>(
  k: number,
  options: ClusterOptions,
  open: (tally: Tally, sink: NodeSink) => Stage<Input>,
): OperatorFunction<Input, Clustering> {
  const { checkpoint, emitEvery, onSkip } = options;
  return pipe(
    summaryOperator(keeperSettings(k, options), emitEvery, (keeper) =>
      open(new Tally(onSkip), keeper),
    ),
    pLloydPP(k, { ...solverOptions(options), checkpoint, warmStart: emitEvery !== undefined }),
  );
}
