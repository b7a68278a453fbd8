import { describe, expect, it } from 'vitest';
import { ClusterState } from '../../../lib/cluster/clusterState.js';
import { indykCenters } from '../../../lib/coreset/indyk.js';
import { ringCells, sampleCells, sampleLargeCells } from '../../../lib/coreset/rings.js';
import { createRandom } from '../../../lib/model/random.js';
import { plainFrame } from '../../../lib/geometry/frame.js';
import { NodeTable } from '../../../lib/geometry/nodeTable.js';
import { blobs, mean, plainCost, point, points, range, sum } from '../../support/streams.js';

function cellsAround(centers: number[], places: number[], spreads: number[] = []) {
  const nodes = places.map((at, index) => ({ ...point(at), spread: spreads[index] ?? 0 }));
  const table = NodeTable.of(nodes, plainFrame(1), centers.length);
  const partition = new ClusterState(table);
  table.numbers.set(centers, partition.center(0));
  partition.reset(centers.length);
  return ringCells(nodes, partition, 1);
}

describe('the cells', () => {
  it('go by nearest center, and by rings that double from R, the mean distance', () => {
    // R = 30 / 10.
    const places = [0, 0, 0, 3, -4, 6, 7, 1000, 1000, 1010];
    expect(cellsAround([0, 1000], places)).toEqual([[0, 1, 2, 3], [4, 5], [6], [7, 8], [9]]);
  });

  it('go by rings of spread, in units of R', () => {
    const cells = cellsAround([0], [10, 10, 10, 10, 10], [0, 10, 11, 20, 21]);
    expect(cells).toEqual([[0, 1], [2, 3], [4]]);
  });

  it.each([1e-6, 1, 1e6])('tell spreads of about %d apart where R is 0', (unit) => {
    const spreads = [1, 1, 1, 13].map((spread) => spread * unit);
    expect(cellsAround([5], [5, 5, 5, 5], spreads)).toEqual([[0, 1, 2], [3]]);
  });
});

describe('the samples', () => {
  const nodes = points(...range(1012));
  const cells = [range(1000), range(10).map((index) => 1000 + index), [1010, 1011]];

  it('are s draws from each cell, with replacement, that share its mass', () => {
    const coreset = sampleCells(nodes, cells, 31, createRandom());
    for (const cell of cells) {
      const draws = coreset
        .filter((node) => cell.includes(node.coordinates[0]))
        .map(({ weight }) => weight / (cell.length / 10));
      expect(sum(draws)).toBeCloseTo(10, 9);
      for (const count of draws) expect(count).toBeCloseTo(Math.round(count), 9);
    }
    expect(coreset.length).toBeLessThan(22);
  });

  it('are drawn by mass, and weigh that over their own probability', () => {
    const pair = [point(0, { weight: 6, probabilities: [0.5] }), point(1)];
    const drawn = range(1000).map((seed) => sampleCells(pair, [[0, 1]], 1, createRandom(seed))[0]);
    for (const node of drawn) expect(node.weight).toBe(node.coordinates[0] ? 4 : 8);
    expect(mean(drawn.map((node) => node.coordinates[0]))).toBeCloseTo(0.25, 1);
  });

  it('fit a size below the count of cells', () => {
    const coreset = sampleCells(nodes, cells, 2, createRandom());
    expect(coreset.map(({ weight }) => weight)).toEqual([1000, 12]);
  });

  it('in Algorithm 1 keep small cells whole, and leave the room to the large', () => {
    const masses = sampleLargeCells(nodes, cells, { size: 32, wanted: 99 }, createRandom());
    expect([...masses.subarray(1000)]).toEqual(range(12).map(() => 1));
    expect(Math.min(...masses.subarray(0, 1000).filter(Boolean))).toBe(1000 / 20);
  });
});

describe("Indyk's centers", () => {
  it('serve a small far cluster that the first sample misses, with at most 2k', () => {
    const middles = [
      [0, 0],
      [50, 0],
      [1e5, 1e5],
    ];
    const nodes = [...blobs(middles.slice(0, 2), 4000), ...blobs(middles.slice(2), 2)];
    for (const seed of range(10)) {
      const found = indykCenters(nodes, plainFrame(2), { k: 3, trials: 1 }, createRandom(seed));
      expect(found.k).toBeLessThanOrEqual(6);
      expect(found.cost * found.table.massUnit).toBeLessThan(1.5 * plainCost(nodes, middles));
      found.table.release();
    }
  });

  it('get better with more trials', () => {
    const nodes = blobs(
      range(8).map((at) => [20 * at]),
      800,
    );
    const costWith = (trials: number) =>
      mean(
        range(20).map((seed) => {
          const found = indykCenters(nodes, plainFrame(1), { k: 6, trials }, createRandom(seed));
          found.table.release();
          return found.cost;
        }),
      );
    expect(costWith(6)).toBeLessThan(0.95 * costWith(1));
  });
});
