/** The operator `mergeReduce`, and the rules that its arguments must keep. */
import { isObservable, type Observable, type OperatorFunction } from 'rxjs';
import { ArgumentCheck } from '../lib/model/arguments.js';
import type { ReduceFn } from '../lib/coreset/reducer.js';
import { MAX_SUMMARY_SIZE } from '../lib/model/limits.js';
import type { UncertainNode } from '../lib/model/node.js';
import { OUTLIER_SHARE } from '../lib/model/outliers.js';
import type { Skipped } from '../lib/model/reading.js';
import { timeLimits } from '../lib/nodes/clock/limits.js';
import { TimelyNodes } from '../lib/summary/timelyNodes.js';
import { conflict, either, integer, ofType, SEED, type Rules } from '../lib/model/rules.js';
import { STAGE_STORE, type StageStore } from '../lib/model/stageStore.js';
import {
  FORGETTING_SPAN,
  forgettingFrom,
  ONE_CLOCK,
  type ForgettingOptions,
} from '../lib/summary/forgetting.js';
import type { Summary } from '../lib/model/summary.js';
import { SPACE_RELATIONS, SPACE_RULES, spaceOf, type Space } from '../lib/model/space.js';
import { summaryOperator } from './support/summaryOperator.js';

/** The options of `mergeReduce`. */
export interface MergeReduceOptions extends Space, ForgettingOptions {
  /** Also emits a snapshot every so many nodes, or whenever this notifier does. Default: never. */
  readonly emitEvery?: number | Observable<unknown>;
  /** Scales each column to a standard deviation of 1, as seen so far. Default: false. */
  readonly standardize?: boolean;
  /** The share of the mass that sets no scale, and that solvers then set aside. Default: 0. */
  readonly outliers?: number;
  /** Default: 1. */
  readonly seed?: number;
  /** Called for rows that are left out, such as those of a wrong clock. Default: none. */
  readonly onSkip?: (skipped: Skipped) => void;
  /** Saves and restores the buckets and the generator. Default: none. */
  readonly checkpoint?: StageStore;
}

export const BUCKET_SIZE = integer(1, MAX_SUMMARY_SIZE);

export const MERGE_REDUCE_RULES: Rules<MergeReduceOptions> = {
  emitEvery: either(integer(1, Infinity), { must: 'an Observable', holds: isObservable }),
  halfLife: FORGETTING_SPAN,
  window: FORGETTING_SPAN,
  standardize: ofType('boolean'),
  outliers: OUTLIER_SHARE,
  seed: SEED,
  onSkip: ofType('function'),
  checkpoint: STAGE_STORE,
  ...SPACE_RULES,
};

export const MERGE_REDUCE_RELATIONS = [
  conflict('standardize', 'scale'),
  conflict('standardize', 'geo'),
  ...SPACE_RELATIONS,
  ONE_CLOCK,
];

/**
 * Keeps a summary of the nodes in buckets of `size` (N), merging two of one level into the next
 * with `reduceFn`, so that memory grows with log n. Emits the summary on completion.
 *
 * @example
 * nodes.pipe(mergeReduce(2000, probiReduce(10), { emitEvery: 500, halfLife: '10m' }));
 *
 * @see {@link probiReduce} for a `reduceFn`, and {@link pLloydPP} to cluster the summaries.
 */
export function mergeReduce(
  size: number,
  reduceFn: ReduceFn,
  options: MergeReduceOptions = {},
): OperatorFunction<UncertainNode, Summary> {
  const check = new ArgumentCheck('mergeReduce');
  check.value('size', size, BUCKET_SIZE);
  check.value('reduceFn', reduceFn, ofType('function'));
  check.optionsBy(MERGE_REDUCE_RULES, options);
  check.relations(MERGE_REDUCE_RELATIONS, options);
  const { emitEvery, standardize, outliers, seed, checkpoint } = options;
  const forgetting = forgettingFrom(options);
  const settings = {
    size,
    reduceFn,
    seed,
    standardize,
    outliers,
    forgetting,
    checkpoint,
    ...spaceOf(options),
  };
  const limits = timeLimits(forgetting);
  return summaryOperator<UncertainNode>(settings, emitEvery, (keeper) =>
    limits
      ? new TimelyNodes(limits, keeper, options)
      : { push: (node) => keeper.next(node), finish: () => undefined },
  );
}
