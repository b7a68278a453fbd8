import { from, interval, map, Subject } from 'rxjs';
import { TestScheduler } from 'rxjs/testing';
import { expect } from 'vitest';
import { totalMass } from '../../lib/model/node.js';
import { contentOf } from '../../lib/model/summary.js';
import {
  createCheckpoint,
  mergeReduce,
  pLloydPP,
  probiReduce,
  summaryToBytes,
  toNodes,
} from '../../pipelines/index.js';
import { nodeLists, seeds } from '../support/nodeArbitraries.js';
import { blobs, emitted, lastOf, point, points, range } from '../support/streams.js';
import { fc, test } from '../support/property.js';

test.prop([nodeLists(150), fc.integer({ min: 1, max: 12 }), seeds])(
  'mass is kept over the whole stream, and the nodes held grow with log n',
  (nodes, size, seed) => {
    for (const summary of emitted(
      from(nodes).pipe(mergeReduce(size, probiReduce(2), { seed, emitEvery: 7 })),
    )) {
      const mass = totalMass(nodes.slice(0, summary.count));
      expect(summary.weight / mass).toBeCloseTo(1, 12);
      expect(totalMass(summary.nodes) / mass).toBeCloseTo(1, 12);
      expect(summary.nodes.length).toBeLessThanOrEqual(
        size * (2 + Math.log2(Math.max(1, summary.count / size))),
      );
    }
  },
);

test("a user's reducer works, and may change the nodes that it is given", () => {
  const everyOther = (nodes, { size }) => {
    for (const node of nodes) node.weight *= nodes.length / size;
    return nodes.filter((_, index) => index % 2 === 0);
  };
  const nodes = points(...range(64));
  const summaries = emitted(from(nodes).pipe(mergeReduce(4, everyOther, { emitEvery: 4 })));
  expect(summaries.map((summary) => totalMass(summary.nodes))).toEqual(
    summaries.map(({ count }) => count),
  );
  expect(summaries.at(-1)!.nodes.map((node) => node.coordinates[0])).toEqual([0, 16, 32, 48]);
  expect(totalMass(nodes)).toBe(64);
});

test("a reducer's faults are named, and lost mass shows", () => {
  const run = (reduceFn) => lastOf(points(1, 2), mergeReduce(1, reduceFn));
  expect(() => run(() => undefined)).toThrow(
    'reduceFn must return an array of nodes, got undefined',
  );
  expect(() => run(([node]) => [{ ...node, weight: NaN }])).toThrow(
    'bad node, number 1: a weight must be',
  );
  expect(run(([node]) => [node]).weight).toBe(1);
});

test('a notifier takes snapshots, and ends with the source', () => {
  new TestScheduler((actual, expected) => expect(actual).toEqual(expected)).run(
    ({ cold, expectObservable }) => {
      const counts = cold('-a-a-a-|', { a: point(0) }).pipe(
        mergeReduce(4, probiReduce(1), { emitEvery: interval(2) }),
        map(({ count }) => String(count)),
      );
      expectObservable(counts).toBe('--1-2-3(3|)');
    },
  );
});

test('nodes without mass are counted, not held', () => {
  const summary = lastOf(
    [point(1, { weight: 0 }), point(2, { probabilities: [0] }), point(3)],
    mergeReduce(4, probiReduce(1)),
  );
  expect([summary.count, summary.weight, summary.nodes.length]).toEqual([3, 1, 1]);
});

test('the largest weights and coordinates add up without overflow', () => {
  const nodes = range(99).map((index) => point([1e150, -1e148 * index], { weight: 1e100 }));
  const { cost, weights } = lastOf(nodes, mergeReduce(4, probiReduce(1)), pLloydPP(1));
  expect(weights[0] / 1e100).toBeCloseTo(99, 9);
  expect(cost).toBeLessThan(Infinity);
});

test('a node that lasts shares its memory with no other', () => {
  const rows = range(640).map((row) => range(20).map((column) => (row * column) % 97));
  const held = contentOf(lastOf(rows, toNodes(10), mergeReduce(4, probiReduce(1)))).held();
  expect(held.map(({ coordinates }: any) => coordinates.buffer.byteLength)).toEqual([
    400, 400, 400, 400,
  ]);
});

test("a reducer samples alike as our own and inside a user's", () => {
  const nodes = blobs([range(9), range(9).reverse()], 300, { nodeSize: 3 });
  const reduce = probiReduce(2);
  const onCopies = (nodes, context) => reduce(structuredClone(nodes), context);
  expect(lastOf(nodes, mergeReduce(10, reduce)).nodes).toEqual(
    lastOf(nodes, mergeReduce(10, onCopies)).nodes,
  );
});

test('standardizing finds the standard deviations, and leaves a constant column alone', () => {
  const nodes = points([0, 5, 100], [4, 5, 300]);
  expect(lastOf(nodes, mergeReduce(4, probiReduce(1), { standardize: true })).scale).toEqual([
    0.5, 1, 0.01,
  ]);
});

test('the seed decides the sample', () => {
  const bytes = (seed) =>
    summaryToBytes(lastOf(blobs([[0, 0]], 200), mergeReduce(10, probiReduce(1), { seed })));
  expect(bytes(5)).toEqual(bytes(5));
  expect(bytes(5)).not.toEqual(bytes(6));
});

test('a checkpoint of other settings is refused', () => {
  const checkpoint = createCheckpoint();
  new Subject<any>().pipe(mergeReduce(4, probiReduce(1), { checkpoint })).subscribe();
  const resumed = mergeReduce(5, probiReduce(1), {
    checkpoint: createCheckpoint(checkpoint.toBytes()),
  });
  expect(() => lastOf([], resumed)).toThrow('made with size 4, but this run has size 5');
});

test.each([
  [point([0, 0], {}), { scale: [1] }, 'item 1: it has dimension 2, but the scale has 1 factors'],
  [point([91, 0]), { geo: true }, 'item 1: latitude 91 is beyond ±90'],
  [{ ...point(0), weight: -1 }, {}, 'item 1: a weight must be a non-negative number'],
])('a node that does not fit is refused (%#)', (node, options, message) => {
  expect(() => lastOf([node], mergeReduce(4, probiReduce(1), options))).toThrow(message);
});
