import { describe, expect, test } from 'vitest';
import { mergeReduce, pLloydPP, probiReduce } from '../../../pipelines/index.js';
import { blobs, lastOf, plainCost, range } from '../../support/streams.js';

describe('order and rarity cost under 2% against solving everything in memory', () => {
  const grid = range(8).map((index) => [12 * (index % 3), 12 * Math.floor(index / 3), index]);
  const spread = () => blobs(grid, 60_000);
  const streams = {
    'sorted by a coordinate': () => spread().sort((a, b) => a.coordinates[0] - b.coordinates[0]),
    'a far cluster of 0.01%': () => spread().toSpliced(777, 0, ...blobs([[1e5, 0, 0]], 6)),
    'sizes that halve': () =>
      grid.flatMap((center, index) =>
        blobs([center.map((value) => 20 * value)], 2 ** (15 - index), { seed: index }),
      ),
  };
  test.each(Object.entries(streams))('%s', (_, make) => {
    const nodes = make();
    const inMemory = lastOf([nodes], pLloydPP(9)).cost;
    for (const seed of [1, 2, 3]) {
      const { centers } = lastOf(
        nodes,
        mergeReduce(2000, probiReduce(9), { seed }),
        pLloydPP(9, { seed }),
      );
      expect(plainCost(nodes, centers) / inMemory).toBeLessThan(1.02);
    }
  });
});
