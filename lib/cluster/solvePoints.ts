// Clusters many points in memory: searches on a sample, and finishes on one table of them all.
import { frameFor, pointIn, powerOfTwoAbove, type Frame } from '../geometry/frame.js';
import { NodeTable } from '../geometry/nodeTable.js';
import { rowCount, type Batch } from '../model/batch.js';
import type { Clustering } from '../model/clustering.js';
import { buildNode } from '../model/node.js';
import type { Random } from '../model/random.js';
import type { Space } from '../model/space.js';
import { costSample } from '../sampling/costSample.js';
import { ClusterState } from './clusterState.js';
import { planFor, type Effort, type Plan } from './effort.js';
import { fitCurves } from './fitCurves.js';
import { Lloyd } from './lloyd.js';
import { placementOf } from './placement.js';
import { emptyInput } from './problem.js';
import { centersOf, descend, placeCenters, type Point } from './search.js';
import { fillCenters, seedGreedily } from './seeding.js';
import { clustersOf, inOrder, solve, type SolveSettings } from './solve.js';
import { liesApart } from './swapSearch.js';

/** The sample has this share of the points, within these multiples of what a search needs. */
const SAMPLE_SHARE = 0.05;
const [LEAST_SAMPLES, MAX_SAMPLES] = [3, 10];
/** The search may work as much as measuring each point against each center this many times. */
const SEARCH_PASSES = 12;
const LEAST_WORK = 1.2e7;
const ROUGH_POINTS_PER_CENTER = 30;
/** The slope left at a center, as a share of what chance leaves at the true median of n points. */
const PRECISION = 0.02;
const MAX_MEDIAN_STEPS = 8;

interface SolvedPoints {
  readonly clustering: Clustering;
  /** For each point, the index of its center. */
  readonly labels: number[];
}

/** Whether a search would use only a sample of so many points. */
export function areMany(count: number, k: number, effort: Effort): boolean {
  return count > planFor(effort, k, false).sample;
}

/** The batch has been checked, and each of its rows is one exact point. */
export function solvePoints(batch: Batch, k: number, settings: SolveSettings): SolvedPoints {
  const { space, effort, random, outliers = 0 } = settings;
  const plan = planFor(effort, k, false);
  const frame = frameFor(space, batch.dimension, [{ coordinates: batch.points }]);
  const table = tableOf(batch, frame, k);
  const { count, integers, massUnit } = table;
  const masses = table.everyMass;
  const wholeMasses = outliers > 0 ? masses.slice() : masses;

  const rough = roughCenters(table, k, random);
  const partition = new ClusterState(table, outliers);
  placeCenters(partition, rough.centers);
  const { list } = partition.membersOf(0);
  // Among clusters that touch, the solver needs spare points to balance its own sample.
  const least = (rough.areApart ? 1 : LEAST_SAMPLES) * plan.sample;
  const size = Math.min(Math.max(SAMPLE_SHARE * count, least), MAX_SAMPLES * plan.sample);
  const byCluster = integers.subarray(list, list + count);
  const sample = Array.from(
    costSample(byCluster, wholeMasses, partition.distances, size, random),
    ([row, mass]) =>
      buildNode(
        batch.points,
        1,
        batch.dimension,
        { weight: mass * massUnit },
        row * batch.dimension,
      ),
  );

  const maxWork = Math.max(LEAST_WORK, SEARCH_PASSES * k * partition.passWork);
  const { centers } = solve(sample, k, effort === 'high' ? settings : { ...settings, maxWork });
  placeAt(partition, centers, frame);
  finish(partition, k, plan);
  const { clustering, labels } = labeled(partition, frame, space);
  const outlierWeight = (partition.trimming?.budget ?? 0) * massUnit;
  table.release();
  const placement = placementOf(sample, clustering);
  const pValueCurves = fitCurves(placement, clustering.centers.length, outliers);
  return {
    clustering: {
      ...clustering,
      costError: 0,
      ...(outliers > 0 && { outlierWeight }),
      pValueCurves,
    },
    labels,
  };
}

function placeAt(partition: ClusterState, centers: number[][], frame: Frame): void {
  placeCenters(
    partition,
    centers.map((center) => pointIn(frame, center)),
  );
}

function labeled(partition: ClusterState, frame: Frame, space: Space): SolvedPoints {
  const { count, numbers, masses, massUnit } = partition.table;
  const clusters = clustersOf(partition, (row) => numbers[masses + row] * massUnit, frame);
  const clustering = inOrder(clusters, space);
  // Points without mass may have followed a center that is left out.
  if (clustering.centers.length < clusters.length) {
    placeAt(partition, clustering.centers, frame);
    return labeled(partition, frame, space);
  }
  const places = clusters.map(({ center }) => clustering.centers.indexOf(center));
  const labels = new Array<number>(count);
  for (let row = 0; row < count; row++) labels[row] = places[partition.labels[row]];
  return { clustering, labels };
}

function tableOf(batch: Batch, frame: Frame, centers: number): NodeTable {
  const { weights } = batch;
  const count = rowCount(batch);
  let mass = weights ? 0 : count;
  for (let row = 0; weights && row < count; row++) mass += weights[row];
  if (mass === 0) throw emptyInput();
  const { dimension, sphere } = frame;
  const table = new NodeTable({ count, rowCount: count, dimension, centers, sphere });
  const { numbers, masses } = table;
  frame.write(batch.points, numbers, table.rows);
  const unit = (table.massUnit = powerOfTwoAbove(mass));
  for (let row = 0; row < count; row++) numbers[masses + row] = (weights ? weights[row] : 1) / unit;
  return table;
}

/** Seeded among a few points drawn at random. They only guide the sample. */
function roughCenters(
  table: NodeTable,
  k: number,
  random: Random,
): { centers: Point[]; areApart: boolean } {
  const length = ROUGH_POINTS_PER_CENTER * k;
  const few = table.subset(Array.from({ length }, () => Math.floor(random() * table.count)));
  few.numbers.fill(1 / length, few.masses, few.masses + length);
  const partition = new ClusterState(few);
  seedGreedily(partition, k, random);
  const rough = { centers: centersOf(partition), areApart: liesApart(partition) };
  few.release();
  return rough;
}

function finish(partition: ClusterState, k: number, plan: Plan): void {
  const lloyd = new Lloyd(partition);
  const slope = PRECISION / Math.sqrt(partition.table.count);
  fillCenters(partition, k);
  // Where clusters lie apart, no point changes sides, and one round is all.
  if (!lloyd.moveToMedians(slope, MAX_MEDIAN_STEPS)) return;
  descend(lloyd, plan);
  fillCenters(partition, k);
  lloyd.moveToMedians(slope, MAX_MEDIAN_STEPS);
}
