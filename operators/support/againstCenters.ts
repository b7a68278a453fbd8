// What the operators that hold nodes against given centers take as their centers and their nodes.
import { isObservable, map, of, type Observable } from 'rxjs';
import type { Centers } from '../../lib/cluster/assigner.js';
import { checkedCenters } from '../../lib/cluster/checkCenters.js';
import type { ArgumentCheck } from '../../lib/model/arguments.js';
import { DataError, show } from '../../lib/model/errors.js';
import type { UncertainNode } from '../../lib/model/node.js';
import { checkedNode, isList } from '../../lib/model/uncertainNode.js';

/** Fixed centers are checked at once, and others as they come. */
export function checkedClusterings(
  check: ArgumentCheck,
  clustering: Centers | Centers['centers'] | Observable<Centers>,
): Observable<Centers> {
  return isObservable(clustering)
    ? clustering.pipe(map((latest) => checkedCenters(check, latest)))
    : of(checkedCenters(check, clustering));
}

/** `item` is the input's place in its stream, for an error. */
export function asNode(
  input: UncertainNode | ArrayLike<number> | number,
  item: number,
): UncertainNode {
  const point = typeof input === 'number' ? [input] : input;
  if (isList(point)) return checkedNode([point], {}, { item });
  if ((point as Partial<UncertainNode> | null)?.coordinates) return point;
  throw new DataError(`expected a node, an array of numbers or a number, got ${show(point)}`, {
    item,
  });
}
