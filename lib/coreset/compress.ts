// Thins the realizations of one dense node.
import { ClusterState } from '../cluster/clusterState.js';
import { kumarMedian } from '../median/kumar.js';
import { placeAtMean, Weiszfeld } from '../median/weiszfeld.js';
import { buildNode, withMedian, withWeight, type UncertainNode } from '../model/node.js';
import type { Random } from '../model/random.js';
import { frameFor, type Frame } from '../geometry/frame.js';
import { NodeTable } from '../geometry/nodeTable.js';
import type { Space } from '../model/space.js';
import type { Variant } from '../model/variant.js';
import { balancedSample } from '../sampling/balancedSample.js';
import { ringCells, sampleLargeCells } from './rings.js';

const MEDIAN_TRIALS = 3;
const MEDIAN_TOLERANCE = 0.01;
/** How much more the distance from the 1-median counts than a coordinate, in cutting strata. */
const RADIUS_EMPHASIS = 2;

/** Gives the probability that each realization keeps: at most `size` are not 0. */
type Thinning = (node: UncertainNode, frame: Frame, size: number, random: Random) => Float64Array;

/** Step 5 as published, Chen's coreset for one center: rings around it, and draws from each. */
const drawFromRings: Thinning = (node, frame, size, random) => {
  const { coordinates, dimension } = node;
  const points = node.probabilities.map((weight, row) =>
    buildNode(coordinates, 1, dimension, { weight }, row * dimension),
  );
  const table = NodeTable.of(points, frame, 1);
  const partition = new ClusterState(table);
  const everyPoint = { list: table.everyNode, count: table.count };
  kumarMedian(table, everyPoint, partition.center(0), random, { trials: MEDIAN_TRIALS });
  partition.reset(1);
  const cells = ringCells(points, partition, 1);
  const kept = sampleLargeCells(points, cells, { size, wanted: size }, random);
  table.release();
  return kept;
};

/**
 * Rings even out the distance from the 1-median, but leave the direction to chance. Here that
 * distance is one more column of a balanced sample, which evens out both.
 */
const drawFromStrata: Thinning = (node, frame, size, random) => {
  const lifted = withRadiusColumn(node, frame);
  const picks = balancedSample(lifted, size, random);
  lifted.release();
  const kept = new Float64Array(picks.length);
  for (let row = 0; row < picks.length; row++) kept[picks[row]] += node.probabilities[row];
  return kept;
};

/** A table with a point for each realization, which makes no object for any of them. */
function withRadiusColumn(node: UncertainNode, frame: Frame): NodeTable {
  const table = NodeTable.of([withWeight(node, 1)], frame, 1);
  const { numbers, dimension, point, rows, shares } = table;
  const whole = { list: table.everyNode, count: 1 };
  placeAtMean(table, whole, point);
  new Weiszfeld(table).converge(whole, point, MEDIAN_TOLERANCE);
  const count = node.probabilities.length;
  const lifted = new NodeTable({ count, rowCount: count, dimension: dimension + 1, centers: 0 });
  const { numbers: target, masses } = lifted;
  for (let row = 0, from = rows, to = lifted.rows; row < count; row++) {
    let squares = 0;
    for (let at = 0; at < dimension; at++) {
      const offset = (target[to++] = numbers[from++]) - numbers[point + at];
      squares += offset * offset;
    }
    target[to++] = RADIUS_EMPHASIS * Math.sqrt(squares);
    target[masses + row] = numbers[shares + row];
  }
  table.release();
  return lifted;
}

/** A dense node late in a stream keeps about this many numbers, or else the least realizations. */
const LASTING_NUMBERS = 800;
const LEAST_REALIZATIONS = 64;
/** The nth node may keep one nth of this many numbers. Errors average out only over many nodes. */
const EARLY_NUMBERS = 2 ** 19;

/**
 * How many of its `count` realizations the `item`th node of a stream keeps by default. It stays
 * whole unless thinning would at least halve it.
 */
export function defaultRealizations(count: number, dimension: number, item: number): number {
  if (count <= 2 * LEAST_REALIZATIONS) return count;
  const numbers = Math.max(LASTING_NUMBERS, EARLY_NUMBERS / item);
  const kept = Math.max(LEAST_REALIZATIONS, Math.floor(numbers / (dimension + 1)));
  return count > 2 * kept ? kept : count;
}

export interface CompressSettings {
  readonly maxRealizations: number;
  readonly variant: Variant;
  readonly space: Space;
}

/** The node on at most `maxRealizations` of its own realizations, with its total probability. */
export function compressNode(
  node: UncertainNode,
  { maxRealizations, variant, space }: CompressSettings,
  random: Random,
): UncertainNode {
  const { dimension, probabilities, median, spread = 0 } = node;
  if (probabilities.length <= maxRealizations) return node;
  let thinned = probabilities.includes(0) ? reweighed(node, probabilities) : node;
  if (thinned.probabilities.length > maxRealizations) {
    const thin = variant === 'paper' ? drawFromRings : drawFromStrata;
    const frame = frameFor(space, dimension, [node]);
    thinned = reweighed(thinned, thin(thinned, frame, maxRealizations, random));
  }
  return median ? withMedian(thinned, median, spread) : thinned;
}

/** The node with these probabilities, and without the realizations that have none. */
function reweighed(node: UncertainNode, probabilities: ArrayLike<number>): UncertainNode {
  const { dimension } = node;
  const rows: number[] = [];
  for (let row = 0; row < probabilities.length; row++) if (probabilities[row] > 0) rows.push(row);
  // A node that is never realized still needs a place.
  if (rows.length === 0) rows.push(0);
  const coordinates: number[] = [];
  for (const row of rows) {
    for (let at = 0; at < dimension; at++) coordinates.push(node.coordinates[row * dimension + at]);
  }
  const kept = rows.map((row) => probabilities[row]);
  return buildNode(coordinates, rows.length, dimension, {
    ...node,
    probabilities: summingTo(node.totalProbability, kept),
  });
}

/** Moves the rounding of the sum into the greatest probability, where it matters least. */
function summingTo(total: number, probabilities: number[]): number[] {
  const greatest = probabilities.indexOf(probabilities.reduce((a, b) => Math.max(a, b)));
  for (let pass = 0; pass < 2; pass++) {
    probabilities[greatest] += total - probabilities.reduce((sum, value) => sum + value);
  }
  return probabilities;
}
