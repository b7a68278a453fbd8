import {
  defer,
  endWith,
  filter,
  isObservable,
  map,
  merge,
  Subject,
  takeUntil,
  tap,
  type Observable,
  type OperatorFunction,
} from 'rxjs';
import { ArgumentCheck } from '../lib/model/arguments.js';
import type { ReduceFn } from '../lib/coreset/reducer.js';
import { MAX_SUMMARY_SIZE } from '../lib/model/limits.js';
import type { UncertainNode } from '../lib/model/node.js';
import { checkStageStore, type StageStore } from '../lib/model/stageStore.js';
import { forgettingFrom, type ForgettingOptions } from '../lib/summary/forgetting.js';
import { Summarizer, type SummarizerState } from '../lib/summary/summarizer.js';
import type { Summary } from '../lib/model/summary.js';
import { checkSpace, SPACE_OPTIONS, spaceOf, type Space } from '../lib/model/space.js';

/** The options of `mergeReduce`. */
export interface MergeReduceOptions extends Space, ForgettingOptions {
  /** Also emits a snapshot every so many nodes, or whenever this notifier does. Default: never. */
  readonly emitEvery?: number | Observable<unknown>;
  /** Scales each column to a standard deviation of 1, as seen so far. Default: false. */
  readonly standardize?: boolean;
  /** Default: 1. */
  readonly seed?: number;
  /** Saves and restores the buckets and the generator. Default: none. */
  readonly checkpoint?: StageStore;
}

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
  check.integer('size', size, 1, MAX_SUMMARY_SIZE);
  check.rule(typeof reduceFn === 'function', 'reduceFn', 'a function', reduceFn);
  check.options(options, [
    'emitEvery',
    'halfLife',
    'window',
    'standardize',
    'seed',
    'checkpoint',
    ...SPACE_OPTIONS,
  ]);
  const { emitEvery, standardize, seed, checkpoint, scale, geo } = options;
  const period =
    typeof emitEvery === 'number' && Number.isInteger(emitEvery) && emitEvery > 0 ? emitEvery : 0;
  check.rule(
    emitEvery === undefined || period > 0 || isObservable(emitEvery),
    'emitEvery',
    'a positive integer or an Observable',
    emitEvery,
  );
  check.type('standardize', standardize, 'boolean');
  check.rule(
    !standardize || !(scale || geo),
    'standardize',
    'left out with scale or geo',
    standardize,
  );
  check.seed(seed);
  checkSpace(check, options);
  checkStageStore(check, checkpoint);
  const forgetting = forgettingFrom(check, options);
  const settings = { size, reduceFn, seed, standardize, forgetting, ...spaceOf(options) };

  return (nodes) =>
    defer(() => {
      const summarizer = new Summarizer(
        settings,
        checkpoint?.restore<SummarizerState>('mergeReduce'),
      );
      checkpoint?.track('mergeReduce', () => summarizer.save());
      let due: Observable<unknown> = nodes.pipe(
        filter((node) => {
          summarizer.add(node);
          return period > 0 && summarizer.count % period === 0;
        }),
      );
      if (isObservable(emitEvery)) {
        const ended = new Subject<void>();
        due = merge(
          emitEvery.pipe(takeUntil(ended)),
          due.pipe(tap({ complete: () => ended.next() })),
        );
      }
      return due.pipe(
        endWith(undefined),
        map(() => summarizer.snapshot()),
      );
    });
}
