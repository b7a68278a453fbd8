import { expect } from 'vitest';
import { totalMass } from '../../../lib/model/node.js';
import { mergeReduce, pLloydPP, probiReduce } from '../../../pipelines/index.js';
import { blobs, lastOf, point, range, sum } from '../../support/streams.js';
import { fc, test } from '../../support/property.js';

const summarize = (nodes, options, size = 20) =>
  lastOf(nodes, mergeReduce(size, probiReduce(2), options));
const counting = (count) => range(count).map((at) => point(at, { time: 1000 * at }));
const counts = fc.integer({ min: 1, max: 3000 });

test.prop([counts, fc.integer({ min: 1, max: 500 }), fc.boolean()])(
  'a half-life gives each node the weight of its age',
  (count, span, byTime) => {
    const summary = summarize(counting(count), { halfLife: byTime ? `${span}s` : span });
    const expected = sum(range(count).map((age) => 2 ** (-age / span)));
    expect(summary.weight / expected).toBeCloseTo(1, 9);
    expect(totalMass(summary.nodes) / expected).toBeCloseTo(1, 9);
  },
);

test.prop([counts, fc.integer({ min: 1, max: 1500 }), fc.boolean()])(
  'a window holds all of its span, and at most a quarter more',
  (count, span, byTime) => {
    const summary = summarize(counting(count), { window: byTime ? `${span}s` : span });
    expect(summary.weight).toBeGreaterThanOrEqual(Math.min(count, span));
    expect(summary.weight).toBeLessThanOrEqual(1.25 * span);
    expect(Math.min(...summary.nodes.map((node) => node.coordinates[0]))).toBeGreaterThanOrEqual(
      count - 1 - 1.25 * span,
    );
  },
);

test.each([{ halfLife: 20 }, { window: 2000 }, { window: '2000s' }])(
  'with %o the nodes held stop growing, even with a lagging device',
  (options) => {
    const nodes = counting(60_000).map((node, at) =>
      at % 5 ? node : { ...node, time: node.time! - 1e6 },
    );
    expect(summarize(nodes, options).nodes.length).toBeLessThanOrEqual(14 * 20);
  },
);

test.each([
  [{ halfLife: 1000 }, 5000],
  [{ window: 4000 }, 5000],
])('with %o the centers follow a move within %i nodes', (options, later) => {
  const nodes = [
    ...blobs(
      [
        [0, 0],
        [20, 0],
      ],
      30_000,
    ),
    ...blobs(
      [
        [0, 30],
        [20, 30],
      ],
      later,
    ),
  ];
  const { centers } = lastOf([summarize(nodes, options, 400)], pLloydPP(2));
  expect(centers.map((center) => center.map((value) => Math.round(value) + 0))).toEqual([
    [0, 30],
    [20, 30],
  ]);
});

test('a late node weighs what its own time says', () => {
  const nodes = [point(0, { time: 2000 }), point(1, { time: 0 })];
  expect(summarize(nodes, { halfLife: '1s' }).nodes.map((node) => node.weight)).toEqual([1, 0.25]);
});

test('a duration needs times, and spans must be alike', () => {
  expect(() => summarize([point(0)], { window: '1m' })).toThrow('item 1: it has no time');
  expect(() => summarize([], { halfLife: '10 minutes' })).toThrow(
    'halfLife must be a positive count of nodes or a duration',
  );
  expect(() => summarize([], { halfLife: 5, window: '1m' })).toThrow('window must be a count if');
});
