import type { OperatorFunction } from 'rxjs';
import type { Clustering } from '../lib/model/clustering.js';
import type { Clusterable } from '../lib/cluster/problem.js';
import { solverOperator, type SolverOptions } from './support/solverOperator.js';

/**
 * Finds `k` centers for the 1-medians of the nodes of each summary or array. Its cost is that of
 * the 1-medians, and so leaves out the nodes' spread.
 *
 * @example
 * nodes.pipe(weiszfeld(), toArray(), lloydMedian(10));
 *
 * @see {@link pLloydPP}, which clusters by expected distance.
 */
export function lloydMedian(
  k: number,
  options: SolverOptions = {},
): OperatorFunction<Clusterable, Clustering> {
  return solverOperator('lloydMedian', k, options);
}
