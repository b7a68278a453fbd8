/** The ready pipelines from readings or text to clusterings. */
import { from, pipe, type Observable, type ObservableInput, type OperatorFunction } from 'rxjs';
import { ArgumentCheck } from '../lib/model/arguments.js';
import type { Clustering } from '../lib/model/clustering.js';
import type { ParseInput } from '../lib/model/reading.js';
import { parse } from '../operators/parse.js';
import { pLloydPP } from '../operators/pLloydPP.js';
import { toNodes, type ReadingInput, type ToNodesOptions } from '../operators/toNodes.js';
import type { ClusterOptions, ClusterTextOptions } from './settings/options.js';
import { checkPipeline, nodeOptions } from './settings/settings.js';
import { solverOptions, summarizeNodes } from './summarize.js';

/**
 * Clusters readings or arrays of numbers from any Observable, iterable or async iterable. Emits a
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
  return from(source).pipe(readingsToClusterings(k, options));
}

/**
 * Like {@link clusterReadings}, for delimited text or JSON as bytes, lines or messages.
 *
 * @example
 * clusterText(['x,y', '0,0', '0,1', '9,9'], 2, { parse: { columns: ['x', 'y'] } });
 */
export function clusterText(
  source: ObservableInput<ParseInput>,
  k: number,
  options: ClusterTextOptions = {},
): Observable<Clustering> {
  checkPipeline(new ArgumentCheck('clusterText'), k, options, 'parse');
  const { parse: parsing, ...rest } = options;
  const { onSkip, checkpoint, emitEvery, geo = parsing?.geo !== undefined } = rest;
  const live = emitEvery !== undefined || undefined;
  return from(source).pipe(
    parse({ onSkip, checkpoint, live, ...parsing }),
    readingsToClusterings(k, { ...rest, geo }, { live, skipBad: parsing?.skipBad }),
  );
}

function readingsToClusterings(
  k: number,
  options: ClusterOptions,
  grouping: ToNodesOptions = {},
): OperatorFunction<ReadingInput, Clustering> {
  const { nodeSize = 1, checkpoint, emitEvery } = options;
  return pipe(
    toNodes(nodeSize, { ...grouping, ...nodeOptions(options) }),
    summarizeNodes(k, options),
    pLloydPP(k, { ...solverOptions(options), checkpoint, warmStart: emitEvery !== undefined }),
  );
}
