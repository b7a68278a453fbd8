import { defer, finalize, map, reduce, type OperatorFunction } from 'rxjs';
import { ArgumentCheck } from '../lib/model/arguments.js';
import { Assigner, type Centers } from '../lib/cluster/assigner.js';
import { checkedCenters } from '../lib/cluster/checkCenters.js';
import type { Clustering } from '../lib/model/clustering.js';
import type { UncertainNode } from '../lib/model/node.js';

/**
 * Emits, on completion, the given centers with their exact weights and costs over all the nodes.
 *
 * @example
 * nodes.pipe(exactCost(clustering)).subscribe(({ cost }) => console.log(cost));
 *
 * @see {@link assign}
 */
export function exactCost(
  clustering: Centers | Centers['centers'],
): OperatorFunction<UncertainNode, Clustering> {
  const centers = checkedCenters(new ArgumentCheck('exactCost'), clustering);
  return (nodes) =>
    defer(() => {
      const assigner = new Assigner(centers);
      return nodes.pipe(
        reduce((_, node, index) => void assigner.assign(node, index + 1), undefined),
        map(() => assigner.tally()),
        finalize(() => assigner.release()),
      );
    });
}
