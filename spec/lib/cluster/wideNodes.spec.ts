// Nodes of many columns, which the reducer and the solver see through a projection.
import { expect, test } from 'vitest';
import { createRandom } from '../../../lib/model/random.js';
import { exactCost, pLloydPP, probiReduce, uncertainNode } from '../../../pipelines/index.js';
import { blobs, lastOf, point, range } from '../../support/streams.js';

const COLUMNS = 200;
const along = (column, length, offset = 0) =>
  range(COLUMNS).map((at) => (at === column ? length : at === 0 ? offset : 0));

function expectPlantedCost(nodes, planted) {
  const { centers, cost } = lastOf([nodes], pLloydPP(planted.length));
  expect(cost / lastOf(nodes, exactCost(centers)).cost).toBeCloseTo(1, 12);
  expect(cost).toBeLessThan(lastOf(nodes, exactCost(planted)).cost);
}

test('rare far clusters get centers, in a set too large for one table', () => {
  const crowded = range(4).map((index) => along(index, 20));
  const rare = [along(50, 200), along(60, 200), along(70, 1e9)];
  expectPlantedCost([...blobs(crowded, 11_000), ...blobs(rare, 9)], [...crowded, ...rare]);
});

test.each([1e3, 1e9])('two groups that lie %d apart both show their clusters', (gap) => {
  const planted = range(8).map((index) => along(index + 1, 15, index % 2 ? gap : 0));
  expectPlantedCost(blobs(planted, 1600), planted);
});

test.each([1, 3])('nodes in %d places cost nothing, and are reduced to those places', (places) => {
  const nodes = range(300).map((index) => point(along(index % places, 7)));
  expect(lastOf([nodes], pLloydPP(3)).cost).toBe(0);
  const coreset = probiReduce(3)(nodes, { size: 20, random: createRandom(1) });
  expect(coreset.map(({ weight }) => weight)).toEqual(range(places).map(() => 300 / places));
});

test('nodes with one mean but other medians get a center each', () => {
  const lopsided = (sign) =>
    uncertainNode([along(0, sign), along(0, -3 * sign)], { probabilities: [0.75, 0.25] });
  const nodes = range(200).map((index) => lopsided(index % 2 ? 1 : -1));
  expect(lastOf([nodes], pLloydPP(2)).centers).toEqual([along(0, -1), along(0, 1)]);
});

test.each([1e-250, 1e140])('the unit %d changes nothing', (unit) => {
  const nodes = blobs([along(1, 20), along(2, 20), along(3, 20)], 300);
  const scaled = nodes.map((node) => point(Array.from(node.coordinates, (value) => value * unit)));
  const costOf = (input) => lastOf([input], pLloydPP(3)).cost;
  expect(costOf(scaled) / unit / costOf(nodes)).toBeCloseTo(1, 6);
});
