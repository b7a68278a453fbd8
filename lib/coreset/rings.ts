// Groups nodes into the cells of rings around centers, and samples each cell.
import type { ClusterState } from '../cluster/clusterState.js';
import { massOf, totalMass, type UncertainNode } from '../model/node.js';
import { WeightedDraw, type Random } from '../model/random.js';
import { withMasses } from './reducer.js';

/** Lists of node indices. */
type Cells = readonly (readonly number[])[];

/**
 * The paper's cells Y(ℓ, h, a): by nearest center, by ring of distance
 * from it, and by ring of spread. `partition` divides the nodes' 1-medians, and `unit` is the
 * length of 1 in its table.
 */
export function ringCells(
  located: readonly UncertainNode[],
  partition: ClusterState,
  unit: number,
): number[][] {
  const { table, labels, distances } = partition;
  let mass = 0;
  for (let node = 0; node < table.count; node++) mass += table.numbers[table.masses + node];
  const ringRadius = partition.cost / mass; // R
  // With R = 0 every median lies on a center, and only the spreads differ.
  const spreadRadius = ringRadius * unit || meanSpread(located);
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

function meanSpread(located: readonly UncertainNode[]): number {
  const mass = totalMass(located);
  return located.reduce((sum, node) => sum + (massOf(node) / mass) * (node.spread ?? 0), 0);
}

/**
 * Section 4.3: draws the same number of samples, s, from each cell, by mass and with replacement.
 * A draw gets 1/s of its cell's mass.
 */
export function sampleCells(
  nodes: readonly UncertainNode[],
  cells: Cells,
  size: number,
  random: Random,
): UncertainNode[] {
  const groups = joinCells(cells, size);
  const samples = Math.floor(size / groups.length); // s
  const masses = new Float64Array(nodes.length);
  for (const cell of groups) drawFrom(cell, nodes, samples, masses, random);
  return withMasses(nodes, masses);
}

/**
 * Like `sampleCells`, but a cell of at most s nodes is kept whole, and s is the greatest number up
 * to `wanted` that fits in `size`. Gives each node's new mass.
 */
export function sampleLargeCells(
  nodes: readonly UncertainNode[],
  cells: Cells,
  { size, wanted }: { readonly size: number; readonly wanted: number },
  random: Random,
): Float64Array {
  const groups = joinCells(cells, size);
  const samples = Math.min(wanted, fairShare(groups, size)); // s
  const masses = new Float64Array(nodes.length);
  for (const cell of groups) {
    if (cell.length > samples) drawFrom(cell, nodes, samples, masses, random);
    else for (const node of cell) masses[node] = massOf(nodes[node]);
  }
  return masses;
}

/** What each cell may have of `size`, once the small ones have handed on what they cannot use. */
function fairShare(cells: Cells, size: number): number {
  const lengths = cells.map((cell) => cell.length).sort((a, b) => a - b);
  let left = size;
  for (const [index, length] of lengths.entries()) {
    const share = Math.floor(left / (lengths.length - index));
    if (length > share) return share;
    left -= length;
  }
  return Infinity;
}

/** Where there are more cells than `size`, neighbors become one. */
function joinCells(cells: Cells, size: number): Cells {
  if (cells.length <= size) return cells;
  const boundary = (group: number): number => Math.floor((group * cells.length) / size);
  return Array.from({ length: size }, (_, group) =>
    cells.slice(boundary(group), boundary(group + 1)).flat(),
  );
}

function drawFrom(
  cell: readonly number[],
  nodes: readonly UncertainNode[],
  samples: number,
  masses: Float64Array,
  random: Random,
): void {
  const byMass = new WeightedDraw(Float64Array.from(cell, (node) => massOf(nodes[node])));
  for (let draw = 0; draw < samples; draw++) masses[cell[byMass.at(random())]]++;
  for (const node of cell) masses[node] = (masses[node] / samples) * byMass.total;
}
