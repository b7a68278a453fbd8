// The solver as published, for `variant: 'paper'`.
import { paperMedian } from '../median/paperMedian.js';
import { WeightedDraw, type Random } from '../model/random.js';
import type { NodeTable } from '../geometry/nodeTable.js';
import { ClusterState } from './clusterState.js';
import { fillCenters } from './seeding.js';

const MAX_ROUNDS = 10;

/** Sections 4.2 and 4.4: plain seeding, then at most ten Lloyd rounds. */
export function paperLloyd(table: NodeTable, k: number, random: Random): ClusterState {
  const partition = new ClusterState(table);
  const { labels } = partition;
  partition.reset(seedPlainly(partition, k, random));
  // A seed is one realization, and may be such an outlier that it draws no whole node.
  fillCenters(partition, k);
  for (let round = 0; round < MAX_ROUNDS; round++) {
    const former = labels.slice();
    for (let cluster = 0; cluster < partition.k; cluster++) {
      const members = partition.membersOf(cluster);
      if (members.count === 0) continue;
      paperMedian(table, members, partition.center(cluster), random);
      partition.markMoved(cluster);
    }
    partition.reassign();
    fillCenters(partition, k);
    if (former.every((label, node) => label === labels[node])) break;
  }
  return partition;
}

/** Draws realizations by mass times distance to the centers so far. Gives how many it found. */
function seedPlainly(partition: ClusterState, k: number, random: Random): number {
  const { table } = partition;
  const { numbers, integers, rows, dimension } = table;
  const { rowCount } = table.shape;
  const rowMasses = new Float64Array(rowCount);
  for (let node = 0, row = 0; node < table.count; node++) {
    for (; row < integers[table.starts + node + 1]; row++) {
      rowMasses[row] = numbers[table.masses + node] * numbers[table.shares + row];
    }
  }
  const nearest = new Float64Array(rowCount).fill(Infinity);
  for (let found = 0; found < k; found++) {
    const draw = new WeightedDraw(rowMasses.map((mass, row) => mass * (found ? nearest[row] : 1)));
    if (draw.total === 0) return found;
    const center = partition.center(found);
    table.place(center, rows + draw.at(random()) * dimension);
    for (let row = 0; row < rowCount; row++) {
      table.kernels.straightDistances(rows + row * dimension, 1, center, table.output);
      nearest[row] = Math.min(nearest[row], numbers[table.output]);
    }
  }
  return k;
}
