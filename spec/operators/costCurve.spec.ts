import { expect, test } from 'vitest';
import { createRandom } from '../../lib/model/random.js';
import { costCurve } from '../../pipelines/index.js';
import { blobs, gaussian, lastOf, points, range } from '../support/streams.js';

test.each([2, 3, 7, 10])(
  'it suggests %i for as many clusters, even at an end of the range',
  (count) => {
    const nodes = blobs(
      range(count).map((index) => [(index * 37) % 100, (index * 61) % 90, index]),
      600,
    );
    const { clusterings, suggested, distinct } = lastOf(
      [nodes],
      costCurve(2, 10, { effort: 'fast' }),
    );
    expect(suggested).toBe(count);
    expect(distinct).toBe(true);
    expect(clusterings.map(({ k, centers }) => [k, centers.length])).toEqual(
      range(9).map((index) => [index + 2, index + 2]),
    );
    const costs = clusterings.map(({ cost }) => cost);
    expect(costs).toEqual(costs.toSorted((a, b) => b - a));
  },
);

test('it stops at the first k that costs nothing', () => {
  expect(lastOf([points(0, 0, 5, 9)], costCurve(1, 6)).suggested).toBe(3);
});

test.each([1, 2, 3, 10])(
  'no k stands out in uniform or Gaussian data of %i columns',
  (dimension) => {
    for (const draw of [createRandom(1), gaussian(1)]) {
      const nodes = points(...range(600).map(() => range(dimension).map(() => draw())));
      expect(lastOf([nodes], costCurve(1, 10, { effort: 'fast' })).distinct).toBe(false);
    }
  },
);

test('no k stands out in a range that ends before the number of clusters', () => {
  const nodes = blobs(
    range(15).map((index) => [20 * (index % 4), 20 * (index >> 2)]),
    600,
  );
  expect(lastOf([nodes], costCurve(2, 10)).distinct).toBe(false);
  expect(lastOf([nodes], costCurve(10, 17))).toMatchObject({ suggested: 15, distinct: true });
});
