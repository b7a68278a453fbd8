// Chooses the nodes for the table of outliers, with one row for all that lie together.

import { EARTH_RADIUS, RADIANS } from '../../../lib/model/globe.js';
import type { UncertainNode } from '../../../lib/model/node.js';
import type { Space } from '../../../lib/model/space.js';
import { eastOf } from './longitudes.js';

const OUTLIER_COUNT = 10;
/** Nodes of one device repeat each other if their gap is at most this share of their distance. */
const ALIKE = 0.25;

interface Scored {
  readonly node: UncertainNode;
  readonly distance: number;
  readonly score: number;
}

/** The highest scores, each with the number of further nodes that repeat it. */
export function mostOutlying<Item extends Scored>(
  items: readonly Item[],
  space: Space,
): { item: Item; repeats: number }[] {
  const rows: { item: Item; mean: number[]; repeats: number }[] = [];
  for (const item of items.filter(({ score }) => score > 0).sort((a, b) => b.score - a.score)) {
    const isFull = rows.length === OUTLIER_COUNT;
    if (isFull && item.score < (1 - ALIKE) * rows[rows.length - 1].item.score) break;
    const mean = meanOf(item.node);
    const row = rows.find(
      (other) =>
        other.item.node.key === item.node.key &&
        item.score >= (1 - ALIKE) * other.item.score &&
        gap(mean, other.mean, space) <= ALIKE * item.distance,
    );
    if (row) row.repeats++;
    else if (!isFull) rows.push({ item, mean, repeats: 0 });
  }
  return rows;
}

function meanOf({
  coordinates,
  dimension,
  probabilities,
  totalProbability,
}: UncertainNode): number[] {
  return Array.from({ length: dimension }, (_, column) =>
    probabilities.reduce(
      (sum, share, row) => sum + (share / totalProbability) * coordinates[row * dimension + column],
      0,
    ),
  );
}

/** On the globe it holds for near points, which is all that matters here. */
function gap(a: readonly number[], b: readonly number[], { geo, scale }: Space): number {
  if (!geo)
    return a.reduce((sum, value, at) => Math.hypot(sum, (value - b[at]) * (scale?.[at] ?? 1)), 0);
  const east = eastOf(-180, a[1] - b[1]) * Math.cos(a[0] * RADIANS);
  return EARTH_RADIUS * RADIANS * Math.hypot(a[0] - b[0], east);
}
