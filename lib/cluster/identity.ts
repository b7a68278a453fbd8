import { frameFor, pointIn } from '../geometry/frame.js';
import type { Clustering } from '../model/clustering.js';

/** A center that moved further than this many usual distances, old plus new, serves a new cluster. */
const MAX_SHIFT = 2;

/**
 * The ids that the centers of `next` take over from `last`, closest pairs first.
 * Undefined for the center of a new cluster.
 */
export function inheritedIds(last: Clustering, next: Clustering): (number | undefined)[] {
  const frame = frameFor(next, next.centers[0].length, []);
  const describe = ({
    centers,
    costs,
    weights,
  }: Clustering): { point: Float64Array; usual: number }[] =>
    centers.map((center, index) => ({
      point: pointIn(frame, center),
      usual: costs[index] / weights[index],
    }));
  const former = describe(last);
  const pairs: { from: number; to: number; gap: number }[] = [];
  describe(next).forEach(({ point, usual }, to) => {
    former.forEach((old, from) => {
      let squares = 0;
      for (let at = 0; at < point.length; at++) squares += (point[at] - old.point[at]) ** 2;
      const gap = Math.sqrt(squares) * frame.unit;
      if (gap <= MAX_SHIFT * (usual + old.usual)) pairs.push({ from, to, gap });
    });
  });
  const ids: (number | undefined)[] = next.centers.map(() => undefined);
  const taken = new Set<number>();
  for (const { from, to } of pairs.sort((a, b) => a.gap - b.gap)) {
    if (taken.has(from) || ids[to] !== undefined) continue;
    taken.add(from);
    ids[to] = last.ids[from];
  }
  return ids;
}
