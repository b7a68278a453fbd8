import { from } from 'rxjs';
import { describe, expect, it } from 'vitest';
import {
  assign,
  exactCost,
  kMedian,
  mergeReduce,
  mergeSummaries,
  pLloydPP,
  probiReduce,
  realizations,
  uncertainNode,
} from '../../../pipelines/index.js';
import { pValuesOf, shareBelow, simulated } from '../../support/calibration.js';
import { nodeLists } from '../../support/nodeArbitraries.js';
import { test } from '../../support/property.js';
import { emitted, lastOf, point, points, range } from '../../support/streams.js';

const plane = { columns: 2 };
const solved = (input: unknown, k: number, options = {}) =>
  lastOf([input], pLloydPP(k, { effort: 'fast', ...options }));
const summarized = (nodes: any[], options = {}) =>
  lastOf(nodes, mergeReduce(1000, probiReduce(3), options));
const moved = (nodes: any[], move: (row: number[]) => number[]) =>
  nodes.map((node) => uncertainNode(realizations(node).map(move)));
const assigned = (node: unknown, clustering: any) =>
  emitted(from([node as number[]]).pipe(assign(clustering)))[0];

function expectCalibrated(fresh: any[], clustering: any) {
  const share = shareBelow(pValuesOf(fresh, JSON.parse(JSON.stringify(clustering))), 0.01);
  expect(share).toBeGreaterThan(0.005);
  expect(share).toBeLessThan(0.02);
}

describe('between 0.5% and 2% of fresh nodes fall below 0.01', () => {
  const [nodes, fresh] = [simulated(plane, 5000, 1), simulated(plane, 8000, 2)];

  it('under standardize', () => {
    const stretch = ([x, y]: number[]) => [x, 1000 * y];
    const summary = summarized(moved(nodes, stretch), { standardize: true });
    expectCalibrated(moved(fresh, stretch), solved(summary, 3));
  });

  it('on the globe', () => {
    const place = ([x, y]: number[]) => [30 + x / 100, 180 - y / 100];
    const summary = summarized(moved(nodes, place), { geo: true });
    expectCalibrated(moved(fresh, place), solved(summary, 3));
  });

  it('where the share of outliers takes ordinary nodes', () =>
    expectCalibrated(fresh, solved(nodes, 3, { outliers: 0.02 })));

  it('after merging', () => {
    const parts = range(5).map((part) => summarized(simulated(plane, 2500, 10 + part)));
    expectCalibrated(fresh, solved(mergeSummaries(parts), 3));
  });

  it.each([{ halfLife: 400 }, { window: 3000 }])('once a wider past is forgotten by %o', (span) => {
    const past = moved(nodes, (row) =>
      row.map((value) => 1.001 * value + 2 * Math.sin(99 * value)),
    );
    expectCalibrated(fresh, solved(summarized([...past, ...nodes], span), 3));
  });

  it.each([1500, 30_000])('for kMedian of %i points', (count) => {
    const rows = simulated(plane, count, 3).map((node) => realizations(node)[0]);
    expectCalibrated(fresh, kMedian(rows, 3));
  });

  it('for the clustering that exactCost gives back', () =>
    expectCalibrated(fresh, lastOf(nodes, exactCost(solved(nodes, 3)))));
});

describe('a node that is 14 deviations off in one of 80 columns', () => {
  const wide = { columns: 80, isSingle: true };
  const off = (seed: number, count: number) =>
    moved(simulated(wide, count, seed), (row) => row.with(41, row[41] - 14));

  it.each([40, 1000])('is below 0.001 after %i nodes, and that column is named', (count) => {
    const columns = range(80).map((column) => `sensor ${column}`);
    const clustering = { ...solved(simulated(wide, count, 1), 1), columns };
    for (const node of off(2, 20)) {
      const { pValue, farColumns } = assigned(node, clustering);
      expect(pValue).toBeLessThan(0.001);
      expect(farColumns).toEqual([
        { column: 'sensor 41', offset: expect.closeTo(-14, -0.9), share: expect.closeTo(0.7, 0.5) },
      ]);
    }
  });

  it('stays so when 3% of the nodes that were clustered are as far off', () => {
    const clustering = solved([...simulated(wide, 970, 1), ...off(3, 30)], 1);
    expect(Math.max(...pValuesOf(off(2, 20), clustering))).toBeLessThan(0.001);
  });
});

it('wild readings inside a tenth of the nodes do not become ordinary', () => {
  const tens = { columns: 2, nodeSize: 10, isSingle: true };
  const spoil = (node: any, at: number) => uncertainNode(realizations(node).with(0, [1e3 + at, 0]));
  const nodes = simulated(tens, 2000, 1).map((node, at) => (at % 10 ? node : spoil(node, at)));
  const clustering = solved(nodes, 1);
  expectCalibrated(simulated(tens, 4000, 2), clustering);
  expect(assigned(nodes[0], clustering).pValue).toBeLessThan(1e-6);
});

test.prop([nodeLists(40)])('it starts at 1, and keeps falling but never to 0', (nodes) => {
  const clustering = JSON.parse(JSON.stringify(solved(nodes, 3)));
  clustering.centers.forEach((center: number[], cluster: number) => {
    const alone = { centers: [center], pValueCurves: [clustering.pValueCurves[cluster]] };
    const offsets = [0, 0.1, 1, 10, 100, 1e3, 1e5, 1e6, 1e20, 1e140];
    const pValues = pValuesOf(
      offsets.map((offset) => point(center.with(0, center[0] + offset))),
      alone,
    );
    expect(pValues[0]).toBe(1);
    expect(pValues).toEqual(pValues.toSorted((a, b) => b - a));
    expect(new Set([...pValues.slice(-4), 0]).size).toBe(5);
  });
});

it('nodes at a distance that many share all count as at least as far', () => {
  const values = range(1000).map((at) => [0, 0, 0, 0, 0, 0, 1, -1, 1, -2][at % 10]);
  const clustering = solved(points(...values), 1);
  expect(pValuesOf(points(0, 1, 2), clustering)).toEqual([
    1,
    expect.closeTo(0.4, 1),
    expect.closeTo(0.1, 1),
  ]);
});

it('any change of a constant reading is unusual', () => {
  const clustering = solved(points(...range(50).map(() => 7)), 2);
  const [same, other] = pValuesOf(points(7, 7.1), clustering);
  expect(same).toBe(1);
  expect(other).toBeLessThan(0.001);
});

it('far columns are weighed in the space of the clustering', () => {
  const curves = { pValueCurves: [[[1, 0.001]]] };
  const named = (node: unknown, space: object) =>
    assigned(node, { ...curves, ...space }).farColumns?.map(({ column, offset }) => [
      column,
      offset,
    ]);
  expect(named([100, 5], { centers: [[0, 0]], scale: [0.01, 1] })).toEqual([['2', 5]]);
  expect(named([0, -179], { centers: [[0, 179]], geo: true })).toEqual([['2', 2]]);
  expect(named([86, 4], { centers: [[85, 0]], geo: true })).toEqual([['1', 1]]);
  expect(named([0.1, 0], { centers: [[0, 0]] })).toBeUndefined();
});

it('centers without curves give a cautious pValue from the score', () => {
  const { score, pValue } = assigned([6], { centers: [[0]], weights: [5], costs: [10] });
  expect([score, pValue]).toEqual([3, expect.closeTo(Math.exp(-3), 12)]);
});

it.each([
  [[]],
  [[[]]],
  [[[[1, 0]]]],
  [[[[1, 2]]]],
  [
    [
      [
        [2, 0.5],
        [1, 0.1],
      ],
    ],
  ],
  ['curves'],
])('the curves %j are refused', (pValueCurves: any) =>
  expect(() => assign({ centers: [[0]], pValueCurves })).toThrow('assign: pValueCurves must be'),
);
