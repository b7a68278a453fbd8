// What the operators share that cluster each summary or array of nodes.
import { defer, filter, map, throwIfEmpty, type OperatorFunction } from 'rxjs';
import { ArgumentCheck } from '../../lib/model/arguments.js';
import type { Clustering } from '../../lib/model/clustering.js';
import { emptyInput, type Clusterable } from '../../lib/cluster/problem.js';
import {
  checkSolveOptions,
  SOLVE_OPTIONS,
  Solver,
  type SolveOptions,
  type SolverState,
} from '../../lib/cluster/solver.js';
import { MAX_K } from '../../lib/model/limits.js';
import { checkStageStore, type StageStore } from '../../lib/model/stageStore.js';
import { isSummary } from '../../lib/model/summary.js';
import { spaceOf } from '../../lib/model/space.js';

/** The options of `pLloydPP` and `lloydMedian`. */
export interface SolverOptions extends SolveOptions {
  /** Starts each clustering from the last, with a short search. For live feeds. Default: false. */
  readonly warmStart?: boolean;
  /** Saves and restores the last clustering and its ids. Default: none. */
  readonly checkpoint?: StageStore;
}

/** A timer may take a snapshot before the first node, which is no reason to end a feed. */
export function withoutEmptySnapshots<Input extends Clusterable>(): OperatorFunction<Input, Input> {
  return (inputs) =>
    inputs.pipe(
      filter((input) => !isSummary(input) || input.weight > 0),
      throwIfEmpty(emptyInput),
    );
}

/** What `pLloydPP` and `lloydMedian` share. */
export function solverOperator(
  name: 'pLloydPP' | 'lloydMedian',
  k: number,
  options: SolverOptions,
): OperatorFunction<Clusterable, Clustering> {
  const check = new ArgumentCheck(name);
  check.integer('k', k, 1, MAX_K);
  check.options(options, [...SOLVE_OPTIONS, 'warmStart', 'checkpoint']);
  checkSolveOptions(check, options);
  const { checkpoint, warmStart } = options;
  check.type('warmStart', warmStart, 'boolean');
  checkStageStore(check, checkpoint);
  const settings = { ...options, ...spaceOf(options), k, onMedians: name === 'lloydMedian' };

  return (inputs) =>
    defer(() => {
      const solver = new Solver(settings, checkpoint?.restore<SolverState>(name));
      checkpoint?.track(name, () => solver.save());
      return inputs.pipe(
        withoutEmptySnapshots(),
        map((input) => solver.cluster(input)),
      );
    });
}
