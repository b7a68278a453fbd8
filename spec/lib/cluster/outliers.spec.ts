// k-median with outliers, held against brute force and against glitches of every size.
import { describe, expect, test } from 'vitest';
import { TrimmedCosts } from '../../../lib/cluster/trimmedCosts.js';
import { createRandom } from '../../../lib/model/random.js';
import {
  costCurve,
  exactCost,
  lloydMedian,
  mergeReduce,
  mergeSummaries,
  pLloydPP,
  probiReduce,
  summaryFromBytes,
  summaryToBytes,
  uncertainNode,
} from '../../../pipelines/index.js';
import { expectStates, stateRows, wildValue } from '../../support/glitches.js';
import { lastOf, range } from '../../support/streams.js';

const sum = (values: number[]) => values.reduce((all, value) => all + value, 0);
const nodesOf = (rows: number[][], size = 1) =>
  range(rows.length / size).map((at) => uncertainNode(rows.slice(at * size, (at + 1) * size)));

/** The objective, written plainly: each node at its best center, less the farthest realizations. */
function trimmedCost(nodes, centers: number[], share: number) {
  const parts = nodes.flatMap(({ weight, coordinates, probabilities }) => {
    const to = (center) =>
      probabilities.map((p, row) => [Math.abs(coordinates[row] - center), weight * p]);
    const cost = (list) => sum(list.map(([distance, mass]) => distance * mass));
    return centers.map(to).reduce((best, list) => (cost(list) < cost(best) ? list : best));
  });
  let left = share * sum(parts.map(([, mass]) => mass));
  return sum(
    parts
      .sort((a, b) => b[0] - a[0])
      .map(([distance, mass]) => {
        const aside = Math.min(left, mass);
        left -= aside;
        return distance * (mass - aside);
      }),
  );
}

const subsets = (items: number[], size: number): number[][] =>
  size === 0
    ? [[]]
    : items.flatMap((item, at) =>
        subsets(items.slice(at + 1), size - 1).map((rest) => [item, ...rest]),
      );

describe('against brute force on a line, where some best centers are data points', () => {
  function ratios(rowsInNode: number, trials: number) {
    const random = createRandom(rowsInNode);
    return range(trials).map((trial) => {
      const k = 1 + (trial % 3);
      const outliers = [0.05, 0.1, 0.2, 0.3][trial % 4];
      const nodes = range(rowsInNode > 1 ? 7 : 11).map(() => {
        const place = 100 * random() ** 3 * (random() < 0.15 ? 100 : 1);
        const reading = () => [place + random() + (random() < 0.05 ? 1e4 * random() : 0)];
        return uncertainNode(range(rowsInNode).map(reading), { weight: 0.5 + random() });
      });
      const found = lastOf([nodes], pLloydPP(k, { outliers }));
      expect(found.cost / trimmedCost(nodes, found.centers.flat(), outliers)).toBeCloseTo(1, 9);
      const places = nodes.flatMap((node) => Array.from(node.coordinates));
      const costs = subsets(places, k).map((centers) => trimmedCost(nodes, centers, outliers));
      return found.cost / Math.min(...costs);
    });
  }

  test('points get the best centers', () => {
    expect(ratios(1, 120).filter((ratio) => ratio > 1 + 1e-6)).toEqual([]);
  });

  test('nodes of three readings come close to them', () => {
    const found = ratios(3, 36);
    expect(sum(found) / found.length).toBeLessThan(1.01);
  });
});

test('in the plane, no choice of two outliers and two clusters is cheaper', () => {
  const random = createRandom(5);
  const medianCost = (points: number[][]) => lastOf([nodesOf(points)], pLloydPP(1)).cost;
  for (let trial = 0; trial < 4; trial++) {
    const points = range(8).map(() => [100 * random() ** 3, 100 * random() ** 3]);
    const costs = range(256).map((set) =>
      set === 0 ? 0 : medianCost(points.filter((_, at) => (set >> at) & 1)),
    );
    const splits = subsets(range(8), 2).flatMap(([one, other]) => {
      const kept = 255 - (1 << one) - (1 << other);
      return range(256).map((set) => costs[set & kept] + costs[~set & kept]);
    });
    const { cost } = lastOf([nodesOf(points)], pLloydPP(2, { outliers: 0.25 }));
    expect(cost / Math.min(...splits)).toBeCloseTo(1, 5);
  }
});

describe('two glitches in 3,000 rows', () => {
  const rows = stateRows(3000);
  [rows[5][0], rows[900][0]] = [65535, 1e150];
  const nodes = nodesOf(rows);
  const outliers = 0.001;

  test.each([
    ['pLloydPP', pLloydPP(3, { outliers })],
    ['lloydMedian', lloydMedian(3, { outliers })],
    ['the published variant', pLloydPP(3, { outliers, variant: 'paper' })],
  ])('%s sets them aside', (_, solver) => {
    const found = lastOf([nodes], solver);
    expectStates(found.centers);
    expect(found.outlierWeight).toBeCloseTo(3, 9);
    expect(sum(found.weights)).toBeCloseTo(2997, 6);
    expect(lastOf(nodes, exactCost(found)).cost / found.cost).toBeCloseTo(1, 9);
  });

  test('costCurve suggests the three states', () => {
    expect(lastOf([nodes], costCurve(2, 4, { outliers, effort: 'fast' })).suggested).toBe(3);
  });

  test('a warm start gives up a center that has become an outlier', () => {
    const heavy = [...nodes, { ...nodes[5], weight: 100 }];
    expectStates(lastOf([heavy, nodes], pLloydPP(3, { outliers, warmStart: true })).centers);
  });

  test('a summary keeps its share through bytes and merging, and a solver may override it', () => {
    const parts = [nodes.slice(0, 2000), nodes.slice(2000)].map((part) =>
      summaryToBytes(lastOf(part, mergeReduce(200, probiReduce(3), { outliers }))),
    );
    const merged = mergeSummaries(parts.map(summaryFromBytes));
    expectStates(lastOf([merged], pLloydPP(3)).centers);
    expect(lastOf([merged], pLloydPP(3, { outliers: 0 })).centers[2][0]).toBe(1e150);
  });

  test.each([-0.1, 0.5, NaN, '1%'])('a share of %s is refused', (share: any) => {
    expect(() => pLloydPP(3, { outliers: share })).toThrow(/outliers must be a share/);
    expect(() => exactCost([[0]], { outliers: share })).toThrow(/outliers must be a share/);
  });
});

describe('wild values up to 1e150', () => {
  function polluted(count: number, every: number, dimension = 2) {
    const random = createRandom(3);
    const rows = stateRows(count, dimension);
    for (let row = 0; row < count; row += every) {
      rows[row][Math.floor(random() * dimension)] = wildValue(random);
    }
    return rows;
  }

  test('more of them than a bucket holds leave the strata and the gate to the rest', () => {
    const nodes = nodesOf(polluted(60_000, 100));
    const summary = lastOf(nodes, mergeReduce(200, probiReduce(3)));
    const found = lastOf([summary], pLloydPP(3, { outliers: 0.0101 }));
    expectStates(found.centers, 0.3);
    expect(lastOf(nodes, exactCost(found)).cost / found.cost).toBeCloseTo(1, 1);
  });

  test('they leave the axes of a projection to the rest', () => {
    const summary = lastOf(nodesOf(polluted(2400, 25, 160)), mergeReduce(300, probiReduce(3)));
    const found = lastOf([summary], pLloydPP(3, { outliers: 0.041 }));
    expectStates(found.centers, 0.4);
    for (const weight of found.weights) expect(Math.abs(weight / 767 - 1)).toBeLessThan(0.06);
  });

  test('inside nodes of ten, only the wild readings are set aside', () => {
    const nodes = nodesOf(polluted(9000, 1000), 10);
    const found = lastOf([nodes], pLloydPP(3, { outliers: 0.001 }));
    expectStates(found.centers);
    const clean = lastOf(nodesOf(stateRows(9000), 10), exactCost(found.centers));
    expect(found.cost / clean.cost).toBeCloseTo(0.999, 3);
  });

  test('inside nodes of ten, they take no center even without the option', () => {
    expectStates(lastOf([nodesOf(polluted(9000, 1000), 10)], pLloydPP(3)).centers);
  });
});

test('more distances than are kept one by one still give the trimmed cost', () => {
  const random = createRandom(1);
  const distances = range(200_000).map(() => -Math.log(random()));
  const costs = new TrimmedCosts(2, 0.01);
  distances.forEach((distance, at) => costs.add(at % 2, distance, 1));
  const kept = Array.from(Float64Array.from(distances).sort().subarray(0, 198_000));
  expect(sum(costs.result().costs) / sum(kept)).toBeCloseTo(1, 7);
});
