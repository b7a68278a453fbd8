import { paperLloyd } from '../cluster/paperLloyd.js';
import { ClusterState, type SavedClusters } from '../cluster/clusterState.js';
import { massOf, type UncertainNode } from '../model/node.js';
import { WeightedDraw, type Random } from '../model/random.js';
import type { Frame } from '../geometry/frame.js';
import { NodeTable } from '../geometry/nodeTable.js';
import { withMasses } from './reducer.js';

/**
 * Indyk's bicriteria approximation, with at most 2k centers. It clusters a sample of about
 * sqrt(k n log k) points, which serves every large cluster, and then as many of the points that
 * those centers serve worst. Gives the best of `trials`; the caller releases its table.
 */
export function indykCenters(
  points: readonly UncertainNode[],
  frame: Frame,
  { k, trials }: { readonly k: number; readonly trials: number },
  random: Random,
): ClusterState {
  const partition = new ClusterState(NodeTable.of(points, frame, 2 * k));
  const byMass = new WeightedDraw(Float64Array.from(points, massOf));
  const sampleSize = Math.ceil(Math.sqrt(k * points.length * Math.log2(2 * k)));

  function addCentersOf(subset: readonly UncertainNode[], before: number): void {
    const table = NodeTable.of(subset, frame, k);
    const found = paperLloyd(table, k, random);
    const centers = table.numbers.subarray(found.center(0), found.center(found.k));
    partition.table.numbers.set(centers, partition.center(before));
    table.release();
    partition.reset(before + found.k);
  }

  let best: SavedClusters | undefined;
  for (let trial = 0; trial < trials; trial++) {
    const masses = new Float64Array(points.length);
    for (let draw = 0; draw < sampleSize; draw++) masses[byMass.at(random())]++;
    addCentersOf(withMasses(points, masses), 0);
    const stragglers = costliest(points, partition.distances, sampleSize);
    if (stragglers.length > 0) addCentersOf(stragglers, partition.k);
    if (!best || partition.cost < best.cost) best = partition.save(best);
  }
  if (best) partition.restore(best);
  return partition;
}

/** By cost and not by distance, since a heavy point stands for many copies. */
function costliest(
  points: readonly UncertainNode[],
  distances: Float64Array,
  count: number,
): UncertainNode[] {
  const costs = distances.map((distance, index) => distance * massOf(points[index]));
  const least = costs.toSorted()[Math.max(0, costs.length - count)];
  const above = points.filter((_, index) => costs[index] > least);
  const tied = least > 0 ? points.filter((_, index) => costs[index] === least) : [];
  return above.concat(tied).slice(0, count);
}
