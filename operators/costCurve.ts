import { map, pipe, type OperatorFunction } from 'rxjs';
import { ArgumentCheck } from '../lib/model/arguments.js';
import { traceCostCurve, type CostCurve } from '../lib/cluster/costCurve.js';
import type { Clusterable } from '../lib/cluster/problem.js';
import { checkSolveOptions, SOLVE_OPTIONS, type SolveOptions } from '../lib/cluster/solver.js';
import { MAX_K } from '../lib/model/limits.js';
import { withoutEmptySnapshots } from './support/solverOperator.js';

/**
 * Clusters each summary or array of nodes for every k from `from` to `to`, and suggests one.
 *
 * @example
 * nodes.pipe(mergeReduce(4000, probiReduce(20)), costCurve(2, 20));
 *
 * @see {@link pLloydPP}
 */
export function costCurve(
  from: number,
  to: number,
  options: SolveOptions = {},
): OperatorFunction<Clusterable, CostCurve> {
  const check = new ArgumentCheck('costCurve');
  check.integer('from', from, 1, MAX_K);
  check.integer('to', to, from, MAX_K);
  check.options(options, SOLVE_OPTIONS);
  checkSolveOptions(check, options);
  const settings = structuredClone(options);
  return pipe(
    withoutEmptySnapshots(),
    map((input) => traceCostCurve(input, from, to, settings)),
  );
}
