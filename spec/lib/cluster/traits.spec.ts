import { expect, it } from 'vitest';
import { traitsOf } from '../../../lib/cluster/traits.js';

/** Clusters of width 1 in 20 columns, whose centers are 0 but for the given values. */
function traits(changes: Record<number, number>[], scale?: number[]) {
  const centers = changes.map((change) => Object.assign(Array(20).fill(0), change) as number[]);
  const ones = centers.map(() => 1);
  return traitsOf({ centers, ids: [...ones.keys()], weights: ones, costs: ones, cost: 0, scale })!;
}
const signed = ({ ofClusters }: ReturnType<typeof traits>) =>
  ofClusters.map((all) => all.map(({ column, high }) => (high ? column : -column)));

it('names the columns in which a center differs, and puts them first', () => {
  const found = traits([{ 17: 9, 3: 0.5 }, { 5: -4, 11: 6 }, { 9: 2 }, { 2: 0.01 }]);
  expect(signed(found)).toEqual([[17], [11, -5], [9], []]);
  expect(found.order.slice(0, 5)).toEqual([17, 11, 9, 5, 3]);
  expect(new Set(found.order).size).toBe(20);
});

it('tells both of two clusters apart', () => {
  expect(signed(traits([{ 4: 5 }, {}]))).toEqual([[4], [-4]]);
});

it('is not misled by a glitch with a center of its own', () => {
  expect(signed(traits([{ 1: 5 }, { 2: 5 }, { 3: 1e30 }]))).toEqual([[1], [2], [3]]);
});

it('measures in the scale of the distances', () => {
  const scale = Object.assign(Array(20).fill(1), { 1: 1e-4 });
  expect(signed(traits([{ 1: 1000, 2: 5 }, {}, {}], scale))[0]).toEqual([2]);
});
