import {
  defer,
  finalize,
  map,
  tap,
  withLatestFrom,
  type Observable,
  type OperatorFunction,
} from 'rxjs';
import { ArgumentCheck } from '../lib/model/arguments.js';
import { Assigner, type Assignment, type Centers } from '../lib/cluster/assigner.js';
import type { UncertainNode } from '../lib/model/node.js';
import { asNode, checkedClusterings } from './support/againstCenters.js';

/**
 * Labels each node, point or bare number with its nearest cluster, its expected distance and an
 * outlier score. Given an Observable it uses the latest clustering, and emits nothing for nodes that
 * come before the first.
 *
 * @example
 * nodes.pipe(assign(clustering), filter(({ score }) => score > 3));
 *
 * @see {@link exactCost}, which adds the distances up.
 */
export function assign(
  clustering: Centers | Centers['centers'] | Observable<Centers>,
): OperatorFunction<UncertainNode | ArrayLike<number> | number, Assignment> {
  const check = new ArgumentCheck('assign');
  const clusterings = checkedClusterings(check, clustering);

  return (nodes) =>
    defer(() => {
      let current: Assigner | undefined;
      let item = 0;
      const assigners = clusterings.pipe(
        map((centers) => {
          current?.release();
          return (current = new Assigner(centers));
        }),
      );
      return nodes.pipe(
        tap(() => item++),
        withLatestFrom(assigners, (node, assigner) => assigner.assign(asNode(node, item), item)),
        finalize(() => current?.release()),
      );
    });
}
