// The stages of the default solver, from a sample of sketches to the nodes themselves.
import { balancedSample } from '../sampling/balancedSample.js';
import type { Random } from '../model/random.js';
import type { UncertainNode } from '../model/node.js';
import type { Frame } from '../geometry/frame.js';
import { Narrowing } from '../geometry/narrowing.js';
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
/** With fewer columns, finding axes takes longer than it saves. */
const LEAST_WIDE_DIMENSION = 24;
/** k centers span fewer than k axes, and a few more make up for a rough fit. */
const SPARE_AXES = 16;
const SAMPLES_PER_AXIS = 16;
const SAMPLES_PER_COLUMN = 3;
/** Axes that hold this share of the scatter are dropped, if they span little of the mean distance. */
const MAX_TRIMMED_SHARE = 1e-4;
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
  rough?: RoughClusters,
): ClusterState {
  const points = table.isPoints || rough ? table : sketchTable(table);
  const lloyd = rough
    ? descended(partitionAt(table, plan, rough.centers, rough.labels), plan)
    : descendOn(table, searchPoints(points, k, plan, start, random), plan);
  const { partition } = lloyd;
  if (fillCenters(partition, k)) descend(lloyd, plan);
  // Sketches miss the shape of nodes: search on, if that is cheap.
  const { passWork } = partition;
  if (!table.isPoints && plan.exactWork > 100 * passWork) {
    searchSwaps(lloyd, { ...plan, swaps: plan.swaps / 2, work: plan.exactWork }, random);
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
  const sample = points.count > 1.5 * plan.sample ? sampleOf(points, plan.sample, random) : points;
  return descendOn(points, search(sample, k, plan, start, random), plan);
}

/** Centers from sketches, and the cluster that each node had there. */
interface RoughClusters {
  readonly centers: readonly Point[];
  readonly labels: Int32Array;
}

/**
 * The search on a projection of wide nodes. It needs more axes than centers, or else so many that
 * next to nothing is left out. Undefined where that takes more than half of the columns.
 */
export function searchNarrow(
  nodes: readonly UncertainNode[],
  frame: Frame,
  k: number,
  plan: Plan,
  random: Random,
): RoughClusters | undefined {
  if (frame.dimension < LEAST_WIDE_DIMENSION || nodes.length <= MAX_TINY_COUNT) return undefined;
  const axes = Math.min(k + SPARE_AXES, frame.dimension >> 1);
  const narrowing = new Narrowing(nodes, frame, random);
  if (plan.outliers) narrowing.discountFar();
  narrowing.fit(axes, Math.min(SAMPLES_PER_AXIS * axes, SAMPLES_PER_COLUMN * frame.dimension));
  const isTrimmed = narrowing.trim(MAX_TRIMMED_SHARE);
  const table = isTrimmed || axes === k + SPARE_AXES ? narrowing.project(k) : undefined;
  narrowing.release();
  if (!table) return undefined;
  const { partition } = searchPoints(table, k, plan, [], random);
  const rough = {
    centers: narrowing.widen(centersOf(partition)),
    labels: partition.labels.slice(),
  };
  table.release();
  return isTrimmed && narrowing.leftOut > MAX_LEFT_OUT_DISTANCE * partition.cost
    ? undefined
    : rough;
}

/** Takes the centers over to a finer table, and releases the coarser. */
function descendOn(finer: NodeTable, coarser: Lloyd, plan: Plan): Lloyd {
  const { partition } = coarser;
  if (partition.table === finer) return coarser;
  const labels = finer.count === partition.table.count ? partition.labels : undefined;
  const taken = partitionAt(finer, plan, centersOf(partition), labels);
  partition.table.release();
  return descended(taken, plan);
}

/** The `exactWork` of a warm start is 0, which here means no limit: its descents are short anyway. */
export function descend(lloyd: Lloyd, { tolerance, exactWork }: Plan): void {
  lloyd.descend(tolerance, MAX_DESCENT_STEPS, exactWork || Infinity);
}

function descended(partition: ClusterState, plan: Plan): Lloyd {
  const lloyd = new Lloyd(partition);
  descend(lloyd, plan);
  return lloyd;
}

function search(
  points: NodeTable,
  k: number,
  plan: Plan,
  start: readonly Point[],
  random: Random,
): Lloyd {
  const partition = partitionAt(points, plan, start);
  const lloyd = new Lloyd(partition);
  const budget = { ...plan, swaps: plan.swaps / plan.starts, work: plan.searchWork / plan.starts };
  let best: SavedClusters | undefined;
  const isTiny = points.count <= MAX_TINY_COUNT && start.length === 0;
  for (let attempt = 0; attempt < plan.starts * (isTiny ? TINY_REPEATS : 1); attempt++) {
    if (attempt > 0) partition.k = 0;
    seedGreedily(partition, k, random);
    descend(lloyd, plan);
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

function partitionAt(
  table: NodeTable,
  { outliers }: Plan,
  centers: readonly Point[],
  labels?: Int32Array,
): ClusterState {
  const partition = new ClusterState(table, outliers);
  placeCenters(partition, centers, labels);
  return partition;
}

export function placeCenters(
  partition: ClusterState,
  centers: readonly Point[],
  labels?: Int32Array,
): void {
  writeCenters(partition, centers);
  if (centers.length > 0) partition.reset(centers.length, labels);
}

/** A deviation column is added or dropped as the table needs. */
export function writeCenters(partition: ClusterState, centers: readonly Point[]): void {
  const { table } = partition;
  centers.forEach((center, cluster) => {
    table.numbers.set(center.subarray(0, table.dimension), partition.center(cluster));
    table.project(partition.center(cluster));
  });
}

function sampleOf(points: NodeTable, size: number, random: Random): NodeTable {
  const { numbers } = points;
  const masses = new Float64Array(points.count);
  balancedSample(points, size, random).forEach(
    (pick, node) => (masses[pick] += numbers[points.masses + node]),
  );
  const picked = [...masses.keys()].filter((node) => masses[node] > 0);
  const sample = points.subset(picked);
  picked.forEach((node, index) => (sample.numbers[sample.masses + index] = masses[node]));
  return sample;
}
