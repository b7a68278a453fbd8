import { defer, finalize, map, reduce, type OperatorFunction } from 'rxjs';
import { ArgumentCheck } from '../lib/model/arguments.js';
import { Assigner, outlierShareOf, type Centers } from '../lib/cluster/assigner.js';
import { checkedCenters } from '../lib/cluster/checkCenters.js';
import type { Clustering } from '../lib/model/clustering.js';
import type { UncertainNode } from '../lib/model/node.js';
import { OUTLIER_SHARE } from '../lib/model/outliers.js';

/**
 * Emits, on completion, the given centers with their exact weights and costs over all the nodes.
 * It sets aside the share `outliers` of the mass, by default the one that the clustering did.
 *
 * @example
 * nodes.pipe(exactCost(clustering)).subscribe(({ cost }) => console.log(cost));
 *
 * @see {@link assign}
 */
export function exactCost(
  clustering: Centers | Centers['centers'],
  options: { readonly outliers?: number } = {},
): OperatorFunction<UncertainNode, Clustering> {
  const check = new ArgumentCheck('exactCost');
  const centers = checkedCenters(check, clustering);
  check.optionsBy({ outliers: OUTLIER_SHARE }, options);
  const { outliers = outlierShareOf(centers) } = options;
  return (nodes) =>
    defer(() => {
      const assigner = new Assigner(centers, outliers);
      return nodes.pipe(
        reduce((_, node, index) => void assigner.assign(node, index + 1), undefined),
        map(() => assigner.tally()),
        finalize(() => assigner.release()),
      );
    });
}
