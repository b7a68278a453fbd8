import { describe, expect, it } from 'vitest';
import { worstEstimate } from '../../../lib/testing/distortion.js';
import { createRandom } from '../../../lib/model/random.js';
import { EmptyInputError, uncertainNode } from '../../../pipelines/index.js';
import { arbitraryStream, distortion } from '../../../pipelines/testing.js';
import { blobs, plainCost, point, points } from '../../support/streams.js';
import { test } from '../../support/property.js';

const nodes = blobs(
  [
    [0, 0],
    [9, 9],
  ],
  200,
  { nodeSize: 2 },
);

describe('distortion', () => {
  test.prop([arbitraryStream()])('is 0 for the nodes themselves, in any order', (stream) => {
    expect(distortion(stream, stream.toReversed(), 3)).toBeLessThan(1e-12);
  });

  test.prop([arbitraryStream({ minLength: 4 })])('rests on true costs', (stream) => {
    const half = stream.slice(stream.length >> 1);
    const settings = { k: 2, centerSets: 10, space: {} };
    const { centers, cost, estimate } = worstEstimate(stream, half, settings, createRandom());
    expect(Math.abs(cost - plainCost(stream, centers))).toBeLessThanOrEqual(1e-9 * cost);
    expect(Math.abs(estimate - plainCost(half, centers))).toBeLessThanOrEqual(1e-9 * estimate);
  });

  it('is the relative error in cost', () => {
    expect(
      distortion(
        nodes,
        nodes.map((node) => ({ ...node, weight: 1.25 })),
        2,
      ),
    ).toBeCloseTo(0.25, 12);
    expect(distortion(nodes, [], 2)).toBe(1);
  });

  it('sees a lost far node, and a lost spread', () => {
    expect(distortion([...nodes, point([1e7, 0])], nodes, 2)).toBeGreaterThan(0.99);
    expect(distortion([uncertainNode([[-1], [1]])], points(0), 1)).toBe(1);
  });

  it('is infinite only where the coreset has a cost and the nodes none', () => {
    expect(distortion(points(5, 5), [point(5, { weight: 2 })], 1)).toBe(0);
    expect(distortion(points(5, 5), points(5, 6), 1)).toBe(Infinity);
  });

  it('measures in the space that it is given', () => {
    const [east, west] = [points([0, 180], [0, 170]), points([0, -180], [0, 170])];
    expect(distortion(east, west, 1, { geo: true })).toBe(0);
    expect(distortion(east, west, 1)).toBeGreaterThan(1);
    const lifted = points([0, 1], [9, 1]);
    expect(distortion(points([0, 0], [9, 0]), lifted, 1, { scale: [1, 1e-9] })).toBeLessThan(1e-6);
  });

  it('names what is wrong with its input', () => {
    expect(() => distortion(nodes, points(1), 2)).toThrow(/coreset, item 1: it has dimension 1/);
    expect(() => distortion(nodes, { nodes } as any, 2)).toThrow(/coreset must be an array/);
    expect(() => distortion([], [], 2)).toThrow(EmptyInputError);
  });
});
