// One call for points in memory, in each of their forms.
import { from, lastValueFrom, toArray } from 'rxjs';
import { describe, expect, it } from 'vitest';
import { createRandom } from '../../lib/model/random.js';
import {
  ArgumentError,
  assign,
  DataError,
  EmptyInputError,
  exactCost,
  kMedian,
  mergeReduce,
  pLloydPP,
  probiReduce,
  uncertainNode,
} from '../../pipelines/index.js';

const rows = [
  [0, 0],
  [9, 9],
  [0, 1],
  [9, 8],
  [0, 2],
  [9, 7],
];
const objects = rows.map(([x, y]) => ({ name: 'pump', x, y }));

describe('kMedian', () => {
  it.each([
    ['rows', rows, {}],
    ['typed rows', rows.map((row) => Float32Array.from(row)), {}],
    ['a flat array', Float64Array.from(rows.flat()), { dimension: 2 }],
    ['a batch', { dimension: 2, points: rows.flat() }, {}],
    ['objects', objects, {}],
    [
      'objects by their columns',
      objects.map((one, z) => ({ z, payload: 'on', ...one })),
      { columns: ['x', 'y'] },
    ],
  ])('labels %s', (_, points, options) => {
    const { centers, labels, cost, weights } = kMedian(points, 2, options);
    expect(centers).toEqual([
      [0, 1],
      [9, 8],
    ]);
    expect({ labels, cost, weights }).toEqual({
      labels: [0, 1, 0, 1, 0, 1],
      cost: 4,
      weights: [3, 3],
    });
  });

  it('takes bare numbers', () =>
    expect(kMedian([1, 50, 2, 3], 2)).toMatchObject({
      centers: [[2], [50]],
      labels: [0, 1, 0, 0],
    }));

  it('weighs points, and labels those of no weight', () => {
    const expected = { centers: [[10]], labels: [0, 0, 0, 0], cost: 19 };
    const weights = [1, 1, 5, 0];
    const fields = [0, 1, 10, 99].map((x, at) => ({ x, w: weights[at] }));
    expect(kMedian([0, 1, 10, 99], 1, { weights })).toMatchObject(expected);
    expect(kMedian(fields, 1, { weights: 'w' })).toMatchObject(expected);
    expect(kMedian(fields, 1, { weights, columns: ['x'] })).toMatchObject(expected);
  });

  it('keeps the labels in place around an object with a missing value', () => {
    const skipped: unknown[] = [];
    const points = objects.toSpliced(1, 0, { name: 'fan', x: 3, y: null as never });
    const { labels } = kMedian(points, 2, { onSkip: (one) => skipped.push(one) });
    expect(labels).toEqual([0, -1, 1, 0, 1, 0, 1]);
    expect(skipped).toMatchObject([{ cause: 'missing', line: 2, column: 'y' }]);
  });

  it('sets outliers aside', () => {
    const { centers, cost, labels } = kMedian([...rows, [1e6, 0]], 2, { outliers: 1 / 7 });
    expect(centers).toEqual([
      [0, 1],
      [9, 8],
    ]);
    expect(cost).toBeCloseTo(4, 6);
    expect(labels).toHaveLength(7);
  });

  it('gives the exact cost and the nearest centers of many points', () => {
    const random = createRandom(3);
    const points = Array.from({ length: 30_000 }, (_, at) => 10 * (at % 3) + random());
    const { centers, labels, cost } = kMedian(points, 3);
    expect(labels.every((label, at) => label === at % 3)).toBe(true);
    expect(cost).toBeCloseTo(
      points.reduce((sum, x, at) => sum + Math.abs(x - centers[at % 3][0]), 0),
      6,
    );
    expect(cost / points.length).toBeCloseTo(0.25, 2);
  });

  it.each([
    [[], {}, EmptyInputError, /nothing to cluster/],
    ['1,2', {}, ArgumentError, /points must be an array or a batch/],
    [[[1, 2], [3]], {}, DataError, /2.*expected 2 numbers/],
    [
      [
        [1, 2],
        [3, '4'],
      ],
      {},
      DataError,
      /"4" is not a finite number/,
    ],
    [[1, NaN], {}, DataError, /NaN is not a finite number/],
    [[1, 2, 3], { dimension: 2 }, ArgumentError, /dimension must be a divisor/],
    [[1, 2], { weights: [1] }, ArgumentError, /weights must be 2 numbers/],
    [[1, 2], { weights: [1, -1] }, DataError, /a weight must be/],
    [[1, 2], { sigma: 'error' }, ArgumentError, /sigma must be a number/],
    [[1, 2], { columns: ['x'] }, ArgumentError, /unless the points are objects/],
    [[1, 2], { nodeSize: 2 }, ArgumentError, /an option must be one of/],
    [[{ lng: 8, lat: 50 }], { geo: true }, ArgumentError, /latitude and then.*got "lng, lat"/],
    [[1, 2], { sigma: [1, 2] }, DataError, /one deviation for the only coordinate, got 2/],
    [[{ x: 1 }, null], {}, DataError, /expected an object/],
  ])('refuses %j with %j', (points, options, kind, message) => {
    const call = () => kMedian(points as never, 1, options as never);
    expect(call).toThrow(kind);
    expect(call).toThrow(message);
  });
});

describe('kMedian on more points than its search uses', () => {
  const COUNT = 6000;
  const random = createRandom(5);
  const normal = () => Math.sqrt(-2 * Math.log(1 - random())) * Math.cos(2 * Math.PI * random());
  const many = Array.from({ length: COUNT }, (_, at) => [20 * (at % 3) + random(), random() ** 2]);
  const weights = many.map((_, at) => at % 4);

  it.each([
    {},
    { weights },
    { outliers: 0.01 },
    { scale: [1, 30] },
    { geo: true },
    { standardize: true },
    { standardize: true, weights },
    { standardize: true, outliers: 0.01 },
    { effort: 'fast' as const },
  ])('agrees with the solver on all nodes, and with assign, case %#', async (options) => {
    const { labels, ...found } = kMedian(many, 3, options);
    const nodes = many.map((point, at) =>
      uncertainNode([point], { weight: options.weights?.[at] }),
    );
    const { outliers, standardize, scale, geo } = options;
    const summary = from(nodes).pipe(
      mergeReduce(2 * COUNT, probiReduce(3), { outliers, standardize, scale, geo }),
    );
    const best = await lastValueFrom(summary.pipe(pLloydPP(3)));
    expect(found.cost / best.cost).toBeCloseTo(1, 3);
    const exact = await lastValueFrom(from(nodes).pipe(exactCost(found)));
    expect(found.cost / exact.cost).toBeCloseTo(1, 9);
    found.weights.forEach((weight, at) => expect(weight).toBeCloseTo(exact.weights[at], 6));
    const assigned = await lastValueFrom(from(many).pipe(assign(found), toArray()));
    expect(labels).toEqual(assigned.map(({ cluster }) => cluster));
  });

  it('gives about 1% of fresh points a pValue below 0.01', async () => {
    const draw = (_, at) => [40 * (at % 3) + (1 + (at % 3)) * normal(), normal(), normal() ** 2];
    const clustering = kMedian(Array.from({ length: 30_000 }, draw), 3);
    const fresh = from(Array.from({ length: 10_000 }, draw));
    const assigned = await lastValueFrom(fresh.pipe(assign(clustering), toArray()));
    const share = assigned.filter(({ pValue }) => pValue < 0.01).length / assigned.length;
    expect(share).toBeGreaterThan(0.005);
    expect(share).toBeLessThan(0.02);
  });

  it('costs less than the means of normal clusters, which are nearly their medians', () => {
    const cloud = Array.from({ length: 20_000 }, () => Array.from({ length: 8 }, normal));
    const mean = cloud[0].map((_, at) => cloud.reduce((sum, row) => sum + row[at], 0) / 20_000);
    const apart = (row) => Math.hypot(...row.map((value, at) => value - mean[at]));
    expect(kMedian(cloud, 1).cost).toBeLessThan(cloud.reduce((sum, row) => sum + apart(row), 0));
  });

  it.each([1, 2, 3, 4])('finds two far points, also beside glitches, with seed %i', (seed) => {
    const points = [...many, [5000, 0], [5001, 0]];
    expect(kMedian(points, 4, { seed }).weights).toEqual([2000, 2000, 2000, 2]);
    const glitches = [1e4, 1e6, 1e9, 1e30, 1e100].map((x) => [0, x]);
    const { cost } = kMedian([...many, ...glitches], 3, { seed, outliers: 0.001 });
    expect(cost / COUNT).toBeLessThan(0.4);
  });

  it('gives fewer centers for few places, and none to points of no weight', () => {
    const points = many.map((_, at) => 10 * (at % 4));
    const { centers, labels } = kMedian(points, 5, { weights });
    expect(centers).toEqual([[10], [20], [30]]);
    expect(labels.slice(0, 4)).toEqual([0, 0, 1, 2]);
    expect(() => kMedian(points, 2, { weights: weights.map(() => 0) })).toThrow(EmptyInputError);
  });

  it('reads objects, and names a bad point', () => {
    const fields = many.map(([x, y], at) => ({ x, y: at === 1 ? null : y }));
    const { labels, columns } = kMedian(fields, 3);
    expect([columns, labels.slice(0, 5)]).toEqual([
      ['x', 'y'],
      [0, -1, 2, 0, 1],
    ]);
    expect(() => kMedian([...many.flat(), NaN], 2)).toThrow(/12001.*NaN is not a finite/);
    expect(() => kMedian([...many, [91, 0]], 2, { geo: true })).toThrow(/6001.*latitude 91/);
  });
});

it('assign takes plain points and bare numbers', async () => {
  const labelsOf = async (points, centers) =>
    (await lastValueFrom(from<any[]>(points).pipe(assign(centers), toArray()))).map(
      ({ cluster }) => cluster,
    );
  const { labels, ...clustering } = kMedian(rows, 2);
  expect(await labelsOf(rows, clustering)).toEqual(labels);
  expect(await labelsOf([8, 1], [[0], [9]])).toEqual([1, 0]);
  await expect(labelsOf([[0, NaN]], clustering)).rejects.toThrow(DataError);
});
