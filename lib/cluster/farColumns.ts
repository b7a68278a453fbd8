// Says which columns make a node lie far from its center.
import { RADIANS } from '../model/globe.js';
import type { UncertainNode } from '../model/node.js';
import type { Space } from '../model/space.js';

/** A column's part in a node's distance. */
export interface FarColumn {
  /** Its name, or else its position from 1. */
  readonly column: string;
  /** The node's mean less the center, in the column's own unit. */
  readonly offset: number;
  /** Its share of the node's mean squared distance. */
  readonly share: number;
}

const MAX_NAMED = 5;
/** A column is named if its share is at least this part of the largest. */
const LEAST_PART = 0.25;

/** The columns with the largest shares, largest first. None for a node on the center. */
export function farColumnsOf(
  node: UncertainNode,
  center: readonly number[],
  { scale, geo, columns = node.columns }: Space & { readonly columns?: readonly string[] },
): FarColumn[] {
  const { coordinates, probabilities, totalProbability, dimension } = node;
  const parts = center.map((origin, at) => {
    const factor = geo && at === 1 ? Math.cos(center[0] * RADIANS) : (scale?.[at] ?? 1);
    let [offset, squares] = [0, 0];
    for (let row = 0; row < probabilities.length; row++) {
      const share = totalProbability
        ? probabilities[row] / totalProbability
        : 1 / probabilities.length;
      let way = coordinates[row * dimension + at] - origin;
      if (geo && at === 1) way -= 360 * Math.round(way / 360);
      offset += share * way;
      squares += share * (factor * way) ** 2;
    }
    return { at, offset, squares };
  });
  const total = parts.reduce((sum, { squares }) => sum + squares, 0);
  const largest = parts.reduce((most, { squares }) => Math.max(most, squares), 0);
  return parts
    .filter(({ squares }) => squares > 0 && squares >= LEAST_PART * largest)
    .sort((a, b) => b.squares - a.squares)
    .slice(0, MAX_NAMED)
    .map(({ at, offset, squares }) => ({
      column: columns?.[at] ?? String(at + 1),
      offset,
      share: squares / total,
    }));
}
