import { describe, expect, it } from 'vitest';
import { createRandom } from '../../../lib/model/random.js';
import { ArgumentError, lammersenReduce, uncertainNode } from '../../../pipelines/index.js';
import { distortion } from '../../../pipelines/testing.js';
import { blobs, gaussian, range, sum } from '../../support/streams.js';

const reduced = (nodes: any[], size: number, options = {}, k = 2) =>
  lammersenReduce(k, options)(nodes, { size, random: createRandom() });
const nodes = blobs(
  [
    [0, 0],
    [30, 0],
  ],
  4000,
  { nodeSize: 3 },
);

describe('lammersenReduce', () => {
  it('meets its epsilon where size leaves room', () => {
    const coreset = reduced(nodes, 1000, { epsilon: 0.1 });
    expect(coreset.length).toBeLessThanOrEqual(1000);
    expect(distortion(nodes, coreset, 2)).toBeLessThan(0.1);
  });

  it('draws less for a greater epsilon or delta, or as told', () => {
    const lengths = [
      { epsilon: 0.5, delta: 1e-9 },
      { epsilon: 0.5 },
      { epsilon: 1 },
      { samplesPerCell: 2 },
    ].map((options) => reduced(nodes, 3000, options).length);
    lengths.slice(1).forEach((length, index) => expect(length).toBeLessThan(lengths[index]));
  });

  it('keeps the 1-medians that it found, for the next reduction', () => {
    for (const node of reduced(nodes, 100)) expect(node.median).toHaveLength(2);
  });

  it('thins dense nodes, even where the nodes are few', () => {
    const noise = gaussian(1);
    const dense = range(4).map((index) =>
      uncertainNode(
        range(3000).map(() => [10 * index + noise(), noise()]),
        {
          probabilities: range(3000).map(() => 0.5 / 3000),
        },
      ),
    );
    const coreset = reduced(dense, 10, { epsilon: 0.2 });
    for (const node of coreset) {
      expect(node.probabilities.length).toBeLessThanOrEqual(Math.ceil(Math.log(10 / 0.1) / 0.04));
      expect(sum(node.probabilities)).toBeCloseTo(0.5, 12);
    }
    expect(distortion(dense, coreset, 2)).toBeLessThan(0.2);
    expect(reduced(dense, 2, { maxRealizations: 7 })[0].probabilities.length).toBeLessThan(8);
  });

  it('takes more centers than there are nodes', () => {
    expect(reduced(nodes.slice(0, 9), 4, {}, 10_000).length).toBeLessThanOrEqual(4);
  });

  it.each([
    [0, {}, /k must be an integer/],
    [2, { epsilon: 0 }, /epsilon must be above 0 and at most 1, got 0/],
    [2, { epsilon: '0.1' }, /epsilon/],
    [2, { delta: 1 }, /delta must be between 0 and 1/],
    [2, { medianTrials: 0 }, /medianTrials/],
    [2, { maxRealizations: 1.5 }, /maxRealizations/],
    [2, { eps: 0.1 }, /an option must be one of epsilon/],
  ])('refuses k = %d with %j', (k, options: any, message) => {
    expect(() => lammersenReduce(k, options)).toThrow(ArgumentError);
    expect(() => lammersenReduce(k, options)).toThrow(message);
  });
});
