import type { Partition } from '../cluster/partition.js';
import { massOf, type UncertainNode } from '../node.js';
import { WeightedDraw, type Random } from '../random.js';
import { withMasses } from './reducer.js';

/**
 * The paper's cells Y(ℓ, h, a), as lists of node indices: by nearest center, by ring of distance
 * from it, and by ring of spread. `partition` divides the nodes' 1-medians, and `unit` is the
 * length of 1 in its table.
 */
export function ringCells(
  located: readonly UncertainNode[],
  partition: Partition,
  unit: number,
): number[][] {
  const { table, labels, distances } = partition;
  let mass = 0;
  for (let node = 0; node < table.count; node++) mass += table.numbers[table.masses + node];
  const ringRadius = partition.cost / mass; // R
  // With R = 0 every median lies on a center, and only the spreads differ.
  const spreadRadius = ringRadius * unit || 1;
  const cells = new Map<number, number[]>();
  located.forEach(({ spread = 0 }, node) => {
    const key =
      (labels[node] * RINGS + ring(distances[node], ringRadius)) * RINGS +
      ring(spread, spreadRadius);
    const cell = cells.get(key);
    if (cell) cell.push(node);
    else cells.set(key, [node]);
  });
  return [...cells].sort(([a], [b]) => a - b).map(([, cell]) => cell);
}

/** More than there are powers of two between any two doubles. */
const RINGS = 4096;

function ring(length: number, radius: number): number {
  return length <= radius ? 0 : Math.min(RINGS - 1, Math.ceil(Math.log2(length / radius)));
}

/**
 * Draws the same number of samples, s, from each cell: by mass, with replacement. A draw gets
 * 1/s of its cell's mass. Where there are more cells than `size`, neighbors share one draw.
 */
export function sampleCells(
  nodes: readonly UncertainNode[],
  cells: readonly (readonly number[])[],
  size: number,
  random: Random,
): UncertainNode[] {
  const groups = Math.min(cells.length, size);
  const samples = Math.floor(size / groups); // s
  const masses = new Float64Array(nodes.length);
  const boundary = (group: number): number => Math.floor((group * cells.length) / groups);
  for (let group = 0; group < groups; group++) {
    const cell = cells.slice(boundary(group), boundary(group + 1)).flat();
    const byMass = new WeightedDraw(cell.length, (index) => massOf(nodes[cell[index]]));
    for (let draw = 0; draw < samples; draw++) {
      masses[cell[byMass.at(random())]] += byMass.total / samples;
    }
  }
  return withMasses(nodes, masses);
}
