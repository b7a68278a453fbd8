import type { OperatorFunction } from 'rxjs';
import type { Clustering } from '../lib/model/clustering.js';
import type { Clusterable } from '../lib/cluster/problem.js';
import { solverOperator, type SolverOptions } from './support/solverOperator.js';

/**
 * Finds `k` centers of least expected distance for each summary or array of nodes. Passes over
 * empty snapshots, and fails with an `EmptyInputError` if there is never anything to cluster.
 *
 * @example
 * nodes.pipe(mergeReduce(2000, probiReduce(10)), pLloydPP(10));
 *
 * @see {@link lloydMedian}, {@link costCurve}, {@link assign}
 */
export function pLloydPP(
  k: number,
  options: SolverOptions = {},
): OperatorFunction<Clusterable, Clustering> {
  return solverOperator('pLloydPP', k, options);
}
