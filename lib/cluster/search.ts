import { balancedSample } from '../sampling/balancedSample.js';
import type { Random } from '../model/random.js';
import { narrowed } from '../geometry/narrowing.js';
import { NodeTable } from '../geometry/nodeTable.js';
import { sketchTable } from '../geometry/sketch.js';
import type { Plan } from './effort.js';
import { Lloyd } from './lloyd.js';
import { ClusterState, type SavedClusters } from './clusterState.js';
import { fillCenters, seedGreedily } from './seeding.js';
import { searchSwaps } from './swapSearch.js';

const MAX_DESCENT_STEPS = 100;
/** Few points have many ties that trap a search, and searching them again costs next to nothing. */
const MAX_TINY_COUNT = 100;
const TINY_REPEATS = 4;
/** Columns that a search left out may span this share of the mean distance. */
const MAX_LEFT_OUT_DISTANCE = 0.05;

/** A point in the coordinates of a table. */
export type Point = Float64Array;

/**
 * Our solver. The search for the right basin runs on a sample of sketches, where a swap is cheap.
 * Its centers then descend on all the sketches, and at last on the nodes themselves.
 */
export function searchCenters(
  table: NodeTable,
  k: number,
  plan: Plan,
  start: readonly Point[],
  random: Random,
): ClusterState {
  const points = table.isPoints ? table : sketchTable(table);
  const lloyd = descendOn(table, searchPoints(points, k, plan, start, random), plan);
  const { partition } = lloyd;
  if (fillCenters(partition, k)) lloyd.descend(plan.tolerance, MAX_DESCENT_STEPS);
  // Sketches miss the shape of nodes, and a sample the detail: search on, if that is cheap.
  const { passWork } = partition;
  if ((points !== table || isSampled(points, plan)) && plan.exactWork > 100 * passWork) {
    searchSwaps(lloyd, { swaps: plan.swaps / 2, work: plan.exactWork }, random);
  }
  const polishWork = Math.max(plan.exactWork, 1e6);
  if (polishWork > 25 * passWork) {
    lloyd.polish(polishWork);
    if (fillCenters(partition, k)) lloyd.polish(polishWork);
  }
  return partition;
}

/** The search on a table of points or sketches, by way of a sample if they are many. */
export function searchPoints(
  points: NodeTable,
  k: number,
  plan: Plan,
  start: readonly Point[],
  random: Random,
): Lloyd {
  const sample = isSampled(points, plan) ? sampleOf(points, plan.sample, random) : points;
  const narrow = start.length === 0 ? narrowed(sample) : undefined;
  if (narrow) {
    const { partition } = search(narrow.table, k, plan, start, random);
    const centers = centersOf(partition).map(narrow.widen);
    narrow.table.release();
    // The masses add up to between a half and 1, so the cost is about the mean distance.
    if (narrow.leftOut <= (MAX_LEFT_OUT_DISTANCE * partition.cost) ** 2) {
      if (sample !== points) sample.release();
      return descended(partitionAt(points, centers), plan);
    }
  }
  return descendOn(points, search(sample, k, plan, start, random), plan);
}

function isSampled(points: NodeTable, plan: Plan): boolean {
  return points.count > 1.5 * plan.sample;
}

/** Takes the centers over to a finer table, and releases the coarser. */
function descendOn(finer: NodeTable, coarser: Lloyd, plan: Plan): Lloyd {
  const { partition } = coarser;
  if (partition.table === finer) return coarser;
  const labels = finer.count === partition.table.count ? partition.labels : undefined;
  const taken = partitionAt(finer, centersOf(partition), labels);
  partition.table.release();
  return descended(taken, plan);
}

function descended(partition: ClusterState, plan: Plan): Lloyd {
  const lloyd = new Lloyd(partition);
  lloyd.descend(plan.tolerance, MAX_DESCENT_STEPS);
  return lloyd;
}

function search(
  points: NodeTable,
  k: number,
  plan: Plan,
  start: readonly Point[],
  random: Random,
): Lloyd {
  const partition = partitionAt(points, start);
  const lloyd = new Lloyd(partition);
  const budget = { swaps: plan.swaps / plan.starts, work: plan.searchWork / plan.starts };
  let best: SavedClusters | undefined;
  const isTiny = points.count <= MAX_TINY_COUNT && start.length === 0;
  for (let attempt = 0; attempt < plan.starts * (isTiny ? TINY_REPEATS : 1); attempt++) {
    if (attempt > 0) partition.k = 0;
    seedGreedily(partition, k, random);
    lloyd.descend(plan.tolerance, MAX_DESCENT_STEPS);
    searchSwaps(lloyd, budget, random);
    if (!best || partition.cost < best.cost) best = partition.save();
  }
  if (best) partition.restore(best);
  return lloyd;
}

export function centersOf(partition: ClusterState): Point[] {
  const { numbers } = partition.table;
  return Array.from({ length: partition.k }, (_, cluster) =>
    numbers.slice(partition.center(cluster), partition.center(cluster + 1)),
  );
}

/** A deviation column is added or dropped as the table needs. */
function partitionAt(
  table: NodeTable,
  centers: readonly Point[],
  labels?: Int32Array,
): ClusterState {
  const partition = new ClusterState(table);
  centers.forEach((center, cluster) => {
    table.numbers.set(center.subarray(0, table.dimension), partition.center(cluster));
    table.project(partition.center(cluster));
  });
  if (centers.length > 0) partition.reset(centers.length, labels);
  return partition;
}

function sampleOf(points: NodeTable, size: number, random: Random): NodeTable {
  const { numbers, dimension } = points;
  const masses = new Float64Array(points.count);
  balancedSample(points, size, random).forEach(
    (pick, node) => (masses[pick] += numbers[points.masses + node]),
  );
  const count = masses.reduce((picked, mass) => picked + Math.sign(mass), 0);
  const sample = new NodeTable({ ...points.shape, count, rowCount: count });
  for (let node = 0, index = 0; node < points.count; node++) {
    if (masses[node] === 0) continue;
    const row = points.meanOf(node);
    sample.numbers.set(numbers.subarray(row, row + dimension), sample.meanOf(index));
    sample.numbers[sample.masses + index++] = masses[node];
  }
  return sample;
}
