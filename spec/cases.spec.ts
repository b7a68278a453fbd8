// Small inputs with known answers, each for a fault that clustering tools are known to have.
import { from, Subject, tap } from 'rxjs';
import { describe, expect } from 'vitest';
import {
  createCheckpoint,
  DataError,
  EmptyInputError,
  lloydMedian,
  mergeReduce,
  mergeSummaries,
  parse,
  pLloydPP,
  probiReduce,
  summaryFromBytes,
  summaryToBytes,
  toNodes,
  uncertainNode,
  weiszfeld,
} from '../pipelines/index.js';
import { seeds } from './support/nodeArbitraries.js';
import { emitted, lastOf, point, points, range } from './support/streams.js';
import { fc, test } from './support/property.js';

const summarize = (options = {}, k = 1) => mergeReduce(200, probiReduce(k), options);
const solve = (nodes, k, options: any = {}) =>
  lastOf(nodes, weiszfeld(), summarize(options, k), pLloydPP(k, { seed: options.seed }));
const weighted = (...pairs) => pairs.map(([at, weight, time]) => point(at, { weight, time }));
const either = (a, b, chance) => uncertainNode([[a], [b]], { probabilities: [chance, 1 - chance] });

describe.each([
  ['copies of one point', range(10_000).map(() => point([7e5, 7e5])), 1, [[7e5, 7e5]], 0],
  ['a cross', points([0, 0], [1, 0], [-1, 0], [0, 1], [0, -1]), 1, [[0, 0]], 4],
  ['a mean on a data point', points(-6, 0, 1, 2, 3), 1, [[1]], 11],
  ['weights', weighted([0, 3], [10, 1], [20, 1], [999, 0]), 1, [[0]], 30],
  ['copies in place of weights', points(0, 0, 0, 10, 20), 1, [[0]], 30],
  ['fewer places than centers', points(0, 0, 5, 5), 3, [[0], [5]], 0],
  ['as many places as centers', points(100, 100, 100, 101, 200), 3, [[100], [101], [200]], 0],
  [
    'a huge offset',
    points(...[0, 1, 2, 10, 11, 12].map((at) => 1e9 + at)),
    2,
    [[1e9 + 1], [1e9 + 11]],
    4,
  ],
])('%s', (_, nodes, k, centers, cost) => {
  test.prop([seeds], { numRuns: 20 })('for every seed', (seed) => {
    expect(solve(nodes, k, { seed })).toMatchObject({ centers, cost });
  });
});

test('the Fermat point is neither a medoid nor a median by axis', () => {
  const { centers, cost } = solve(points([0, 0], [1, 0], [0, 1]), 1);
  expect(centers).toEqual([[expect.closeTo(0.211325, 6), expect.closeTo(0.211325, 6)]]);
  expect(cost).toBeCloseTo(1.931852, 6);
});

test('coordinates whose squares overflow are refused', () => {
  expect(() => lastOf([[1e200], [2e200], [3e200]], toNodes(1))).toThrow('1e+200 is out of range');
});

test('a node is not its mean, and is assigned whole', () => {
  expect(solve([either(0, 100, 0.9)], 1)).toMatchObject({
    centers: [[0]],
    cost: expect.closeTo(10, 9),
  });
  expect(solve([...points(0, 10), either(0, 10, 0.5)], 2).cost).toBe(5);
});

test.each([[[1]], [[NaN, 1]]])(
  'the bad item %j is named, and the summary still weighs 2',
  (bad) => {
    let weight, failure;
    from([[0, 0], [1, 1], bad])
      .pipe(toNodes(1), summarize({ emitEvery: 1 }))
      .subscribe({
        next: (summary) => (weight = summary.weight),
        error: (error) => (failure = error),
      });
    expect(failure).toBeInstanceOf(DataError);
    expect(failure.message).toMatch(/^item 3.*(dimension|NaN)/);
    expect(weight).toBe(2);
  },
);

test('no input gives an empty summary, and a named error from the solvers', () => {
  expect({ ...lastOf([], summarize()) }).toEqual({ nodes: [], weight: 0, count: 0 });
  for (const solver of [pLloydPP(2), lloydMedian(2)]) {
    expect(() => lastOf([], summarize(), solver)).toThrow(EmptyInputError);
    expect(() => lastOf([[]], solver)).toThrow(EmptyInputError);
    expect(() => lastOf([], solver)).toThrow(EmptyInputError);
  }
});

describe.each([
  ['default', {}],
  ['paper', {}],
  ['default', { halfLife: 30, standardize: true }],
  ['default', { window: 70 }],
] as const)('the summary of a stream (%s, %o)', (variant, options) => {
  const bytes = Buffer.from(
    range(500)
      .map((row) => `d${row % 3},${(row * 7) % 31},${row / 8}\n`)
      .join(''),
  );
  const stages = (more: any = {}, { checkpoint } = more) => [
    parse({ key: 1, checkpoint } as any),
    toNodes(3, { checkpoint }),
    weiszfeld({ variant, checkpoint }),
    mergeReduce(8, probiReduce(2, { variant }), { ...options, ...more }),
  ];
  const unbroken = summaryToBytes(lastOf([bytes], ...stages()));
  const cuts = fc.nat(bytes.length);

  test.prop([fc.array(cuts), fc.integer({ min: 1, max: 20 })], { numRuns: 15 })(
    'ignores chunks, and snapshots that are overwritten',
    (ends, emitEvery) => {
      const chunks = [...ends.sort((a, b) => a - b), bytes.length].map((end, index, all) =>
        bytes.subarray(all[index - 1] ?? 0, end),
      );
      const overwrite = tap(({ nodes }: any) => {
        for (const node of nodes) {
          for (const list of [node.coordinates, node.probabilities, node.median]) list.fill(NaN);
          node.weight = NaN;
        }
        nodes.length = 0;
      });
      expect(summaryToBytes(lastOf(chunks, ...stages({ emitEvery }), overwrite))).toEqual(unbroken);
    },
  );

  test.prop([cuts], { numRuns: 15 })('is the same when saved midway and resumed', (cut) => {
    const checkpoint = createCheckpoint();
    const source = new Subject<Uint8Array>();
    (source as any).pipe(...stages({ checkpoint })).subscribe();
    source.next(bytes.subarray(0, cut));
    const resumed = stages({ checkpoint: createCheckpoint(checkpoint.toBytes()) });
    expect(summaryToBytes(lastOf([bytes.subarray(cut)], ...resumed))).toEqual(unbroken);
  });
});

test('saved and merged: nothing, one point and many', () => {
  const parts = [[], points(10), range(10_000).map(() => point(0))];
  const merged = mergeSummaries(
    parts.map((nodes) => summaryFromBytes(summaryToBytes(lastOf(nodes, summarize())))),
  );
  expect(merged.weight).toBe(10_001);
  expect(lastOf([merged], pLloydPP(1))).toMatchObject({ centers: [[0]], cost: 10 });
});

test.prop([seeds, fc.boolean()])('clusters keep their ids', (seed, warmStart) => {
  const nodes = points(0, 1, 2, 100, 101, 102, 101, 101, 1);
  const [first, last] = emitted(
    from(nodes).pipe(summarize({ emitEvery: 6, seed }, 2), pLloydPP(2, { seed, warmStart })),
  );
  expect([first.centers, last.centers]).toEqual([
    [[1], [101]],
    [[1], [101]],
  ]);
  expect(last.ids).toEqual(first.ids);
});

test('a half-life lets a light, new node outweigh a heavy, old one', () => {
  const nodes = weighted([0, 3, 0], [10, 1, 2000]);
  expect(solve(nodes, 1, { halfLife: '1s' })).toMatchObject({ centers: [[10]], cost: 7.5 });
  expect(solve(nodes, 1)).toMatchObject({ centers: [[0]], cost: 10 });
});

test('a million half-lives leave finite weights', () => {
  const nodes = weighted([0, 1, 0], [10, 1, 1e9]);
  expect(solve(nodes, 1, { halfLife: '1s' })).toMatchObject({
    centers: [[10]],
    weights: [1],
    cost: 0,
  });
});

test('longitudes wrap at the date line', () => {
  const nodes = points(...[178, 179, -179, -178, -177].map((longitude) => [0, longitude]));
  expect(solve(nodes, 1, { geo: true }).centers).toEqual([[0, -179]]);
});
