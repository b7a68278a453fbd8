import { expect, test } from 'vitest';
import { costCurve } from '../../pipelines/index.js';
import { blobs, lastOf, points, range } from '../support/streams.js';

test.each([2, 3, 7, 10])(
  'it suggests %i for as many clusters, even at an end of the range',
  (count) => {
    const nodes = blobs(
      range(count).map((index) => [(index * 37) % 100, (index * 61) % 90, index]),
      600,
    );
    const { clusterings, suggested } = lastOf([nodes], costCurve(2, 10, { effort: 'fast' }));
    expect(suggested).toBe(count);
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
