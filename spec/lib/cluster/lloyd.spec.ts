import { expect } from 'vitest';
import { Lloyd } from '../../../lib/cluster/lloyd.js';
import { ClusterState } from '../../../lib/cluster/clusterState.js';
import { seedGreedily } from '../../../lib/cluster/seeding.js';
import { searchSwaps } from '../../../lib/cluster/swapSearch.js';
import { createRandom } from '../../../lib/model/random.js';
import { plainFrame } from '../../../lib/geometry/frame.js';
import { NodeTable } from '../../../lib/geometry/nodeTable.js';
import { nodeLists, seeds } from '../../support/nodeArbitraries.js';
import { plainCost, range } from '../../support/streams.js';
import { fc, test } from '../../support/property.js';

test.prop([nodeLists(30), fc.integer({ min: 1, max: 5 }), seeds])(
  'no step, swap or polish raises the cost, and the bounds hide no nearer center',
  (nodes, k, seed) => {
    const frame = plainFrame(nodes[0].dimension);
    const table = NodeTable.of(nodes, frame, k);
    const partition = new ClusterState(table);
    const lloyd = new Lloyd(partition);
    const random = createRandom(seed);
    seedGreedily(partition, k, random);
    const cost = () =>
      plainCost(
        nodes,
        range(partition.k).map((cluster) => frame.read(table.numbers, partition.center(cluster))),
      );
    const moves = [
      ...range(5).map(() => () => lloyd.step(0)),
      () => searchSwaps(lloyd, { swaps: 10, work: Infinity }, random),
      () => lloyd.polish(1e6),
    ];
    for (const move of moves) {
      const before = cost();
      move();
      expect(cost()).toBeLessThanOrEqual(before * (1 + 1e-11));
      expect(Math.abs(partition.cost * table.massUnit - cost())).toBeLessThanOrEqual(
        1e-11 * before,
      );
    }
    table.release();
  },
);
