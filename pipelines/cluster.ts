import { from, pipe, type Observable, type ObservableInput, type OperatorFunction } from 'rxjs';
import { ArgumentCheck } from '../lib/model/arguments.js';
import type { Clustering } from '../lib/model/clustering.js';
import type { Effort } from '../lib/cluster/effort.js';
import { MAX_K } from '../lib/model/limits.js';
import type { ParseInput } from '../lib/model/reading.js';
import { parse, type ParseOptions } from '../operators/parse.js';
import { pLloydPP } from '../operators/pLloydPP.js';
import { toNodes, type ReadingInput, type ToNodesOptions } from '../operators/toNodes.js';
import {
  PIPELINE_VARIANTS,
  solverVariant,
  summarizeNodes,
  type SummarizeOptions,
} from './summarize.js';

/** The options of `clusterReadings`. */
export interface ClusterOptions
  extends SummarizeOptions, Pick<ToNodesOptions, 'remainder' | 'lateness' | 'onSkip'> {
  /** Readings in a node, or a span of event time such as `'30s'`. Default: 1. */
  readonly nodeSize?: number | string;
  /** Default: `'default'`. */
  readonly effort?: Effort;
}

/** The options of `clusterText` and `clusterFile`. */
export interface ClusterTextOptions extends ClusterOptions {
  /** Columns, key, time and dialect. Default: found from the input. */
  readonly parse?: ParseOptions;
}

const OPTIONS =
  'nodeSize remainder lateness onSkip size variant effort seed emitEvery halfLife window standardize scale geo checkpoint'.split(
    ' ',
  );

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
  checkCall(new ArgumentCheck('clusterReadings'), k, options, OPTIONS);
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
  checkCall(new ArgumentCheck('clusterText'), k, options, [...OPTIONS, 'parse']);
  const { parse: parsing, ...rest } = options;
  const { onSkip, checkpoint, emitEvery, geo = parsing?.geo !== undefined } = rest;
  const live = emitEvery !== undefined || undefined;
  return from(source).pipe(
    parse({ onSkip, checkpoint, live, ...parsing }),
    readingsToClusterings(k, { ...rest, geo }, { live, skipBad: parsing?.skipBad }),
  );
}

function checkCall(
  check: ArgumentCheck,
  k: number,
  options: ClusterOptions,
  known: string[],
): void {
  check.integer('k', k, 1, MAX_K);
  check.options(options, known);
  check.oneOf('variant', options.variant, PIPELINE_VARIANTS);
}

function readingsToClusterings(
  k: number,
  options: ClusterOptions,
  grouping: ToNodesOptions = {},
): OperatorFunction<ReadingInput, Clustering> {
  const { nodeSize = 1, remainder, lateness, onSkip, effort, ...summarizing } = options;
  const { variant, seed, checkpoint, emitEvery } = summarizing;
  return pipe(
    toNodes(nodeSize, { ...grouping, remainder, lateness, onSkip, checkpoint }),
    summarizeNodes(k, summarizing),
    pLloydPP(k, {
      variant: solverVariant(variant),
      effort,
      seed,
      checkpoint,
      warmStart: emitEvery !== undefined,
    }),
  );
}
