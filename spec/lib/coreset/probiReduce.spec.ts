import { describe, expect } from 'vitest';
import { totalMass } from '../../../lib/model/node.js';
import { createRandom } from '../../../lib/model/random.js';
import { mergeReduce, pLloydPP, probiReduce, uncertainNode } from '../../../pipelines/index.js';
import { nodeLists, seeds } from '../../support/nodeArbitraries.js';
import { blobs, lastOf, mean, plainCost, point, range } from '../../support/streams.js';
import { fc, test } from '../../support/property.js';

const reduce = (nodes, size, seed, variant?) =>
  probiReduce(3, { variant })(nodes, { size, random: createRandom(seed) });

describe.each(['default', 'paper'])('the %s variant', (variant) => {
  test.prop([nodeLists(), fc.integer({ min: 1, max: 30 }), seeds])(
    'gives at most N nodes of the input, of positive weight and the same mass',
    (nodes, size, seed) => {
      const coreset = reduce([...nodes, { ...nodes[0], weight: 0 }], size, seed, variant);
      expect(coreset.length).toBeLessThanOrEqual(size);
      expect(totalMass(coreset) / totalMass(nodes)).toBeCloseTo(1, 12);
      for (const { weight, coordinates, probabilities } of coreset) {
        expect(weight).toBeGreaterThan(0);
        expect(
          nodes.some(
            (node) => node.coordinates === coordinates && node.probabilities === probabilities,
          ),
        ).toBe(true);
      }
    },
  );
});

test('cost estimates are unbiased', () => {
  const nodes = blobs(
    [
      [0, 0],
      [5, 1],
    ],
    60,
    { nodeSize: 2 },
  ).map((node, index) => ({ ...node, weight: 1 + (index % 7) }));
  const centers = [
    [1, 1],
    [4, -2],
  ];
  const errors = range(3000).map(
    (seed) => plainCost(reduce(nodes, 6, seed), centers) / plainCost(nodes, centers) - 1,
  );
  const standardError = Math.sqrt(mean(errors.map((error) => error ** 2)) / errors.length);
  expect(Math.abs(mean(errors))).toBeLessThan(4 * standardError);
});

test.prop([seeds], { numRuns: 10 })(
  'each stretch of a sorted stream keeps its mass, within sampling error',
  (seed) => {
    const summary = lastOf(
      range(20_000).map((at) => point(at)),
      mergeReduce(200, probiReduce(3), { seed }),
    );
    for (const stretch of range(10)) {
      const inside = summary.nodes.filter(
        (node) => Math.floor(node.coordinates[0] / 2000) === stretch,
      );
      expect(Math.abs(totalMass(inside) / 2000 - 1)).toBeLessThan(0.15);
    }
  },
);

test('nodes with one mean and one deviation, but other shapes, are not taken for duplicates', () => {
  const nodes = range(400).map((index) =>
    uncertainNode(
      index % 2
        ? [
            [-1, 0],
            [1, 0],
          ]
        : [
            [0, -1],
            [0, 1],
          ],
    ),
  );
  expect(reduce(nodes, 100, 1).length).toBeGreaterThan(50);
});

test.each([14, 30, 170])(
  'columns that a far node dwarfs still shape the sample and the centers, among %d more',
  (more) => {
    const wide = (x, y) => [x, y, ...range(more).map(() => 0)];
    const nodes = [
      ...blobs([wide(0, 0), wide(0, 50)], 6000),
      point(wide(0, 5000)),
      point(wide(1e9, 0)),
    ];
    expect(reduce(nodes, 100, 1).some((node) => node.coordinates[1] === 5000)).toBe(true);
    const { centers } = lastOf([nodes], pLloydPP(4));
    expect(centers.map((center) => Math.round(center[1]) + 0).sort((a, b) => a - b)).toEqual([
      0, 0, 50, 5000,
    ]);
  },
);

test('a center is right even in columns that barely vary', () => {
  const nodes = blobs(
    [
      [0, 0],
      [1000, 0],
    ],
    60_000,
  ).map((node, index) =>
    point([
      ...Array.from(node.coordinates, (value) => 100 * value),
      ...range(22).map(() => (index % 2) / 100),
    ]),
  );
  const flags = lastOf([nodes], pLloydPP(2)).centers.map((center) => center.at(-1));
  expect(flags).toEqual([expect.closeTo(0, 9), expect.closeTo(0.01, 9)]);
});

test('a wrong argument throws at once', () => {
  expect(() => probiReduce(0)).toThrow('probiReduce: k must be an integer from 1 to 10000, got 0');
  expect(() => probiReduce(2, { variant: 'best' } as any)).toThrow('variant must be one of');
  expect(() => reduce([point(1), point([1, 2])], 1, 1)).toThrow('item 2: it has dimension 2');
});
