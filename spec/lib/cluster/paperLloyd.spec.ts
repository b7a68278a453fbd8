import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { lloydMedian, pLloydPP, uncertainNode } from '../../../pipelines/index.js';
import { arbitraryStream } from '../../../pipelines/testing.js';
import {
  blobs,
  lastOf,
  mean,
  plainCost,
  point,
  points,
  range,
  sum,
} from '../../support/streams.js';
import { test } from '../../support/property.js';

const solved = (nodes: any[], k: number, seed = 1, solver = pLloydPP) =>
  lastOf([nodes], solver(k, { variant: 'paper', seed }));

describe("the paper's P-LLOYD++", () => {
  test.prop([arbitraryStream(), fc.integer({ min: 1, max: 6 }), fc.nat()])(
    'reports the true cost and all the mass, on at most k centers',
    (nodes, k, seed) => {
      const { centers, cost, weights } = solved(nodes, k, seed);
      expect(centers.length).toBeLessThanOrEqual(k);
      expect(Math.abs(cost - plainCost(nodes, centers))).toBeLessThanOrEqual(1e-9 * cost);
      const mass = sum(nodes.map((node) => node.weight * node.totalProbability));
      expect(sum(weights) / mass).toBeCloseTo(1, 9);
    },
  );

  it('seeds by distance, not by squared distance', () => {
    // With the first center at 0, the second is 1 or 3, and the other of them stays with its seed.
    const nodes = [point(0, { weight: 1e9 }), point(-1), point(3)];
    const tookTheFar = range(2000).map((seed) =>
      Number(solved(nodes, 2, seed).centers[1][0] === 3),
    );
    expect(mean(tookTheFar)).toBeGreaterThan(0.7);
    expect(mean(tookTheFar)).toBeLessThan(0.8);
  });

  it('finds each distinct point, and no more', () => {
    for (const seed of range(20)) {
      expect(solved(points(100, 100, 100, 101, 200), 3, seed).centers).toEqual([
        [100],
        [101],
        [200],
      ]);
      expect(solved(points(0, 0, 5, 5), 3, seed)).toMatchObject({ centers: [[0], [5]], cost: 0 });
    }
  });

  it('loses no center to a seed on a glitch, which draws no node', () => {
    const nodes = [0, 10, 20].map((at) =>
      uncertainNode([[at], [1e6 + 1e6 * at]], { probabilities: [0.9, 0.1] }),
    );
    for (const seed of range(20)) expect(solved(nodes, 3, seed).centers).toHaveLength(3);
  });

  it('assigns a node whole', () => {
    expect(solved([...points(0, 10), uncertainNode([[0], [10]])], 2).cost).toBeGreaterThan(4.999);
  });

  it('moves its seeds to the medians of clusters that lie apart', () => {
    const nodes = blobs(
      [
        [0, 0],
        [1e4, 0],
        [0, 1e4],
      ],
      600,
      { nodeSize: 3 },
    );
    const best = lastOf([nodes], pLloydPP(3)).cost;
    for (const seed of range(5)) expect(solved(nodes, 3, seed).cost / best).toBeLessThan(1.001);
  });

  it('on 1-medians leaves the spread out of the cost', () => {
    const nodes = [0, 100].map((at) => uncertainNode([[at - 1], [at], [at + 1]]));
    expect(solved(nodes, 2, 1, lloydMedian)).toMatchObject({ centers: [[0], [100]], cost: 0 });
  });
});
