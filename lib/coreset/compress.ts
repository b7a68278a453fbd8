// Thins the realizations of one dense node.
import { ClusterState } from '../cluster/clusterState.js';
import { kumarMedian } from '../median/kumar.js';
import { placeAtMean, Weiszfeld } from '../median/weiszfeld.js';
import { buildNode, realizations, withMedian, type UncertainNode } from '../model/node.js';
import type { Random } from '../model/random.js';
import { frameFor } from '../geometry/frame.js';
import { NodeTable } from '../geometry/nodeTable.js';
import type { Space } from '../model/space.js';
import type { Variant } from '../model/variant.js';
import { balancedSample } from '../sampling/balancedSample.js';
import { ringCells, sampleLargeCells } from './rings.js';

const MEDIAN_TRIALS = 3;
const MEDIAN_TOLERANCE = 0.01;
/** How much more the distance from the 1-median counts than a coordinate, in cutting strata. */
const RADIUS_EMPHASIS = 2;

/** Gives the probability that each of the points keeps: at most `size` are not 0. */
type Thinning = (
  points: readonly UncertainNode[],
  table: NodeTable,
  size: number,
  random: Random,
) => Float64Array;

/** Step 5 as published, Chen's coreset for one center: rings around it, and draws from each. */
const drawFromRings: Thinning = (points, table, size, random) => {
  const partition = new ClusterState(table);
  const everyPoint = { list: table.everyNode, count: table.count };
  kumarMedian(table, everyPoint, partition.center(0), random, { trials: MEDIAN_TRIALS });
  partition.reset(1);
  return sampleLargeCells(points, ringCells(points, partition, 1), { size, wanted: size }, random);
};

/**
 * Rings even out the distance from the 1-median, but leave the direction to chance. Here that
 * distance is one more column of a balanced sample, which evens out both.
 */
const drawFromStrata: Thinning = (points, table, size, random) => {
  const { count, dimension, point } = table;
  const everyPoint = { list: table.everyNode, count };
  placeAtMean(table, everyPoint, point);
  new Weiszfeld(table).converge(everyPoint, point, MEDIAN_TOLERANCE);
  const lifted = new NodeTable({ count, rowCount: count, dimension: dimension + 1, centers: 0 });
  lifted.setMasses(points);
  for (let index = 0; index < count; index++) {
    const [from, to] = [table.meanOf(index), lifted.meanOf(index)];
    for (let at = 0; at < dimension; at++) lifted.numbers[to + at] = table.numbers[from + at];
    lifted.numbers[to + dimension] = RADIUS_EMPHASIS * table.kernels.expectedDistance(index, point);
  }
  const kept = new Float64Array(count);
  balancedSample(lifted, size, random).forEach(
    (pick, index) => (kept[pick] += points[index].weight),
  );
  lifted.release();
  return kept;
};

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
  const rows = realizations(node);
  let points = rows
    .map((row, index) => buildNode(row, 1, dimension, { weight: probabilities[index] }))
    .filter(({ weight }) => weight > 0);
  // A node that is never realized still needs a place.
  if (points.length === 0) points = [buildNode(rows[0], 1, dimension, { weight: 0 })];
  let kept: Float64Array = Float64Array.from(points, ({ weight }) => weight);
  if (points.length > maxRealizations) {
    const table = NodeTable.of(points, frameFor(space, dimension, [node]), 1);
    const thin = variant === 'paper' ? drawFromRings : drawFromStrata;
    kept = thin(points, table, maxRealizations, random);
    table.release();
    points = points.filter((_, index) => kept[index] > 0);
    kept = kept.filter((probability) => probability > 0);
  }
  const coordinates = points.flatMap((point) => Array.from(point.coordinates));
  const compressed = buildNode(coordinates, points.length, dimension, {
    ...node,
    probabilities: summingTo(node.totalProbability, Array.from(kept)),
  });
  return median ? withMedian(compressed, median, spread) : compressed;
}

/** Moves the rounding of the sum into the greatest probability, where it matters least. */
function summingTo(total: number, probabilities: number[]): number[] {
  const greatest = probabilities.indexOf(probabilities.reduce((a, b) => Math.max(a, b)));
  for (let pass = 0; pass < 2; pass++) {
    probabilities[greatest] += total - probabilities.reduce((sum, value) => sum + value);
  }
  return probabilities;
}
