import { describe, expect, it } from 'vitest';
import { kumarMedian } from '../../../lib/median/kumar.js';
import { withMedians, type MedianMethod } from '../../../lib/median/nodeMedians.js';
import { createRandom } from '../../../lib/model/random.js';
import { uncertainNode, weiszfeld } from '../../../pipelines/index.js';
import { arbitraryNode } from '../../../pipelines/testing.js';
import { gaussian, lastOf, mean, plainCost, range, sum } from '../../support/streams.js';
import { test } from '../../support/property.js';

const located = (node: any, options = {}) =>
  lastOf([node], weiszfeld({ variant: 'paper', ...options }));
const apart = (a: number[], b: number[]) => Math.hypot(...a.map((value, at) => value - b[at]));

/** Recurrence (1) under rule (2), as printed. */
function published(rows: number[][], probabilities: number[]) {
  const average = (weights: number[]) =>
    rows[0].map((_, at) => sum(rows.map((row, j) => weights[j] * row[at])) / sum(weights));
  const path = [average(probabilities)];
  const ratio = ([c, b, a] = path.toReversed()) => (a ? apart(c, b) / apart(b, a) : 0);
  while (ratio() <= 0.1 && path.length <= 15) {
    path.push(average(rows.map((row, j) => probabilities[j] / apart(row, path.at(-1)!))));
  }
  return { median: path.at(-1)!, steps: path.length - 1 };
}

describe("the paper's 1-median", () => {
  it('follows recurrence (1) and stops by rule (2)', () => {
    const noise = gaussian(1);
    const steps = range(200).map((index) => {
      // The steps shrink fast only in many dimensions.
      const rows = range(30).map(() => range(index % 2 ? 2 : 60).map(noise));
      const odds = rows.map(() => 3 + Math.abs(noise()));
      const probabilities = odds.map((one) => (0.8 * one) / sum(odds));
      const expected = published(rows, probabilities);
      const { median } = located(uncertainNode(rows, { probabilities }));
      expect(apart(median, expected.median)).toBeLessThan(1e-9);
      return expected.steps;
    });
    expect(Math.min(...steps)).toBe(2);
    expect(Math.max(...steps)).toBeGreaterThan(5);
  });

  test.prop([arbitraryNode({ maxRealizations: 12 })])('is within twice the optimum', (node) => {
    const { median, spread } = located(node);
    expect(spread).toBeLessThanOrEqual(2 * lastOf([node], weiszfeld()).spread + 1e-3);
    const exact = plainCost([{ ...node, weight: 1 / node.totalProbability }], [median]);
    expect(Math.abs(spread - exact)).toBeLessThanOrEqual(1e-9 * exact);
  });
});

describe("Kumar's fallback", () => {
  it('leaves a mean that is a realization but not the median', () => {
    const node = uncertainNode([[-6], [0], [1], [2], [3]]);
    const costs = range(50).map((seed) => 5 * located(node, { seed }).spread);
    // The mean, 0, costs 12, and the median 11.
    expect(Math.max(...costs)).toBeLessThanOrEqual(12 + 1e-9);
    expect(mean(costs)).toBeLessThan(11.1);
  });

  it('stays on a mean that is the median', () => {
    const cross = uncertainNode([
      [0, 0],
      [1, 0],
      [-1, 0],
      [0, 1],
      [0, -1],
    ]);
    for (const seed of range(20)) expect(located(cross, { seed }).median).toEqual([0, 0]);
  });

  it('draws by probability', () => {
    const node = uncertainNode([[-1], [0], [7]], { probabilities: [7 / 16, 1 / 16, 1 / 16] });
    for (const seed of range(20)) expect(located(node, { seed }).median).toEqual([-1]);
  });
});

describe("Kumar's 1-median", () => {
  const sampled = (node: any, seed: number, space = {}) => {
    const method: MedianMethod = (...args) => kumarMedian(...args, { trials: 3 });
    return withMedians([node], method, space, createRandom(seed))[0].spread!;
  };

  it('looks between the realizations, since each of them may be far from the median', () => {
    // Every corner costs 1.41, and their middle 1.
    const corners = range(200).map((index) =>
      range(100).map((at) => (at === index >> 1 ? 1 - 2 * (index % 2) : 0)),
    );
    for (const seed of range(20)) expect(sampled(uncertainNode(corners), seed)).toBeLessThan(1.15);
  });

  it('is not drawn to a rare far realization of a dense node', () => {
    const noise = gaussian(2);
    const node = uncertainNode(range(2000).map((row) => [noise() + (row % 20 ? 0 : 1e3), noise()]));
    const best = lastOf([node], weiszfeld()).spread;
    for (const seed of range(20)) expect(sampled(node, seed) - best).toBeLessThan(0.5);
  });

  it('works on the globe, across the date line', () => {
    const node = uncertainNode([178, 179, -179, -178, -177].map((longitude) => [0, longitude]));
    const best = lastOf([node], weiszfeld({ geo: true })).spread;
    for (const seed of range(20))
      expect(sampled(node, seed, { geo: true })).toBeLessThan(1.5 * best);
  });
});
