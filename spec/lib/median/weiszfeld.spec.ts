import { expect } from 'vitest';
import { placeAtMean, Weiszfeld } from '../../../lib/median/weiszfeld.js';
import { plainFrame } from '../../../lib/geometry/frame.js';
import { NodeTable } from '../../../lib/geometry/nodeTable.js';
import { realizations } from '../../../pipelines/index.js';
import { nodeLists } from '../../support/nodeArbitraries.js';
import { plainCost, range } from '../../support/streams.js';
import { fc, test } from '../../support/property.js';

function start(nodes, onDataPoint) {
  const frame = plainFrame(nodes[0].dimension);
  const table = NodeTable.of(nodes, frame, 0);
  const members = { list: table.everyNode, count: nodes.length };
  if (onDataPoint) table.place(table.point, table.rows);
  else placeAtMean(table, members, table.point);
  return {
    table,
    members,
    iteration: new Weiszfeld(table),
    at: () => frame.read(table.numbers, table.point),
  };
}

test.prop([nodeLists(12), fc.boolean(), fc.constantFrom(1, 1.7)])(
  'no step raises the cost',
  (nodes, onDataPoint, relaxation) => {
    const { table, members, iteration, at } = start(nodes, onDataPoint);
    for (let steps = 0; steps < 20; steps++) {
      const before = plainCost(nodes, [at()]);
      iteration.plan(members, table.point, relaxation);
      iteration.move(table.point);
      expect(plainCost(nodes, [at()])).toBeLessThanOrEqual(before * (1 + 1e-12));
    }
    table.release();
  },
);

test.prop([nodeLists(12), fc.boolean()])(
  'it ends where no neighbor and no data point is cheaper',
  (nodes, onDataPoint) => {
    const { table, members, iteration, at } = start(nodes, onDataPoint);
    iteration.converge(members, table.point, 1e-9);
    const median = at();
    table.release();
    const neighbors = range(median.length).flatMap((axis) =>
      [-1, -1e-3, 1e-3, 1].map((shift) => median.with(axis, median[axis] + shift)),
    );
    const cheapest = Math.min(
      ...[...neighbors, ...nodes.flatMap(realizations)].map((rival) => plainCost(nodes, [rival])),
    );
    expect(plainCost(nodes, [median])).toBeLessThanOrEqual(cheapest * (1 + 1e-7));
  },
);
