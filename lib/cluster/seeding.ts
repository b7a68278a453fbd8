// Chooses where new centers go: at the start, in a swap, and for an empty cluster.
import { preciseMedians } from '../median/nodeMedians.js';
import { WeightedDraw, type Random } from '../model/random.js';
import type { ClusterState } from './clusterState.js';

/** Draws a realization of a node of the cluster, the node in proportion to its cost. */
export function drawInCluster(partition: ClusterState, cluster: number, random: Random): number {
  return partition.table.realizationAt(partition.nodeAtCost(cluster, random()), random());
}

export function drawClusterByCost(partition: ClusterState, random: Random): number {
  return new WeightedDraw(partition.costs.subarray(0, partition.k)).at(random());
}

/** Writes the best of some drawn realizations as the spare center. Gives what it would save. */
export function chooseSpare(partition: ClusterState, draws: number, draw: () => number): number {
  const spare = partition.center(partition.k);
  let best = { row: -1, saving: -1 };
  for (let count = 0; count < draws; count++) {
    const row = draw();
    partition.table.place(spare, row);
    const saving = partition.savingOfSpare();
    if (saving > best.saving) best = { row, saving };
  }
  partition.table.place(spare, best.row);
  return best.saving;
}

/** Adds centers up to `k`, each the best of a few drawn by cost. */
export function seedGreedily(partition: ClusterState, k: number, random: Random): void {
  const { table } = partition;
  if (partition.k === 0) {
    const byMass = new WeightedDraw(table.everyMass);
    table.place(partition.center(0), table.realizationAt(byMass.at(random()), random()));
    partition.addCenter();
  }
  const draws = 2 + Math.floor(Math.log(k));
  const draw = (): number => drawInCluster(partition, drawClusterByCost(partition, random), random);
  while (partition.k < k && partition.cost > 0 && chooseSpare(partition, draws, draw) > 0) {
    partition.addCenter();
  }
  fillCenters(partition, k);
}

/** A smaller gain is rounding, or the tolerance of a median. */
const LEAST_RELATIVE_GAIN = 1e-9;

/**
 * Gives each missing or empty center to the node that gains most from a center of its own.
 * Stops when no node would gain. Tells whether it changed anything.
 */
export function fillCenters(partition: ClusterState, k: number): boolean {
  const { table, distances } = partition;
  const preciseMedian = preciseMedians();
  const placeAtMedian = (node: number, point: number): void =>
    preciseMedian(table, { list: table.everyNode + node, count: 1 }, point);
  let spreads: Float64Array | undefined;
  for (let filled = 0; ; filled++) {
    let vacant = 0;
    while (vacant < partition.k && partition.membersOf(vacant).count > 0) vacant++;
    if (vacant === k || filled === 2 * k) return filled > 0;
    spreads ??= Float64Array.from({ length: table.count }, (_, node) => {
      if (table.isPoints) table.place(table.point, table.meanOf(node));
      else placeAtMedian(node, table.point);
      return table.kernels.expectedDistance(node, table.point);
    });
    let best = { node: -1, gain: 0 };
    for (let node = 0; node < table.count; node++) {
      const excess = distances[node] * (1 - LEAST_RELATIVE_GAIN) - spreads[node];
      const gain = table.numbers[table.masses + node] * excess;
      if (gain > best.gain) best = { node, gain };
    }
    if (best.node < 0) return filled > 0;
    placeAtMedian(best.node, partition.center(vacant));
    if (vacant === partition.k) partition.addCenter();
    else {
      partition.markMoved(vacant);
      partition.reassign();
    }
  }
}
