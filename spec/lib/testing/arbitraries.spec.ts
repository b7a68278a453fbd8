import fc from 'fast-check';
import { toArray } from 'rxjs';
import { describe, expect, it } from 'vitest';
import {
  realizations,
  toNodes,
  uncertainNode,
  type UncertainNode,
} from '../../../pipelines/index.js';
import {
  arbitraryNode,
  arbitraryReading,
  arbitraryReadings,
  arbitraryStream,
  type Shape,
} from '../../../pipelines/testing.js';
import { lastOf } from '../../support/streams.js';
import { test } from '../../support/property.js';

const firsts = (nodes: UncertainNode[]) => nodes.map((node) => node.coordinates[0]);
const span = (values: number[]) => Math.max(...values) - Math.min(...values);

const SIGNS: Record<Shape, (nodes: UncertainNode[]) => boolean> = {
  fractions: (nodes) => !firsts(nodes).every(Number.isInteger),
  duplicates: (nodes) => new Set(nodes.map((node) => String(node.coordinates))).size <= 5,
  collinear: (nodes) => nodes.flatMap(realizations).every(([x, y]) => y === 2 * x),
  hugeOffset: (nodes) => Math.min(...firsts(nodes)) > 1e11,
  wideWeights: (nodes) => span(nodes.map(({ weight }) => Math.log10(weight))) >= 8,
  partial: (nodes) => nodes.some((node) => node.totalProbability < 1),
  sorted: (nodes) => firsts(nodes).every((x, at, all) => at === 0 || all[at - 1] <= x),
  farCluster: (nodes) =>
    [1, 2, 3].includes(firsts(nodes).filter((x) => x > 1e5 && x < 1e11).length),
};

describe('the arbitraries', () => {
  const sample = (shapes?: Shape[]) =>
    fc.sample(arbitraryStream({ dimension: 2, minLength: 20, shapes }), 200);
  const [all, plain] = [sample(), sample([])];

  it.each(Object.entries(SIGNS))('reach the shape %s, unless it is left out', (_, shows) => {
    expect(all.filter(shows).length).toBeGreaterThan(10);
    expect(plain.filter(shows)).toEqual([]);
  });

  test.prop([arbitraryStream({ minLength: 2, maxLength: 9, maxRealizations: 3 })])(
    'give nodes as uncertainNode would, within the limits',
    (nodes) => {
      expect(nodes.length).toBeGreaterThanOrEqual(2);
      expect(nodes.length).toBeLessThanOrEqual(9);
      for (const node of nodes) {
        const { probabilities, weight } = node;
        expect(node).toEqual(uncertainNode(realizations(node), { probabilities, weight }));
        expect(node.dimension).toBe(nodes[0].dimension);
        expect(probabilities.length).toBeLessThanOrEqual(3);
      }
    },
  );

  test.prop([arbitraryReadings({ dimension: 7 }), arbitraryReading({ dimension: 7 })])(
    'give readings that toNodes takes',
    (readings, last) => {
      expect(lastOf([...readings, last], toNodes(1), toArray())).toHaveLength(readings.length + 1);
    },
  );

  it('shrink to the plainest failure, and print it briefly', () => {
    const shrunk = (arbitrary: fc.Arbitrary<any>, holds: (value: any) => boolean) =>
      fc.stringify(fc.check(fc.property(arbitrary, holds)).counterexample![0]);
    expect(shrunk(arbitraryStream(), (nodes) => nodes.length < 3)).toBe('[3 × (0)]');
    expect(shrunk(arbitraryNode(), ({ weight }) => weight < 50)).toBe('(0)@100');
    expect(shrunk(arbitraryNode(), (node) => node.totalProbability > 0.75)).toBe('{(0): 0.7}');
  });

  it('refuse bad options', () => {
    expect(() => arbitraryStream({ minLength: 5, maxLength: 2 })).toThrow(/maxLength/);
    expect(() => arbitraryNode({ shapes: ['round' as any] })).toThrow(/each item of shapes/);
    expect(() => arbitraryReading({ dimension: 0 })).toThrow(/arbitraryReading: dimension/);
  });
});
