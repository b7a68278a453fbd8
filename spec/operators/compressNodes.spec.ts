import fc from 'fast-check';
import { from } from 'rxjs';
import { describe, expect, it } from 'vitest';
import {
  compressNodes,
  createCheckpoint,
  exactCost,
  realizations,
  uncertainNode,
  weiszfeld,
} from '../../pipelines/index.js';
import { arbitraryNode } from '../../pipelines/testing.js';
import { emitted, gaussian, lastOf, point, range, sum } from '../support/streams.js';
import { test } from '../support/property.js';

const noise = gaussian(1);
const cloud = (count: number, dimension = 2) =>
  uncertainNode(range(count).map(() => range(dimension).map(noise)));

function worstError(node: any, thinned: any, centers: number[][], space = {}) {
  const distance = (one: any, center: number[]) =>
    lastOf([one], exactCost({ centers: [center], ...space })).cost;
  return Math.max(...centers.map((at) => Math.abs(distance(thinned, at) / distance(node, at) - 1)));
}

describe('compressNodes', () => {
  it.each<[string, (row: number) => number[]]>([
    ['a line', () => [noise()]],
    ['3 columns', () => range(3).map(noise)],
    ['12 columns', () => range(12).map(noise)],
    ['heavy tails', () => range(3).map(() => noise() / noise())],
    ['skewed columns', () => range(8).map(() => Math.exp(1.5 * noise()))],
    ['rare spikes', (row) => [noise() + (row % 2500 ? 0 : 1e4), noise()]],
    ['a vibration', (row) => [1e9 + Math.sin(row / 7), Math.cos(row / 3), 0.1 * noise()]],
  ])('takes 10,000 realizations to 200 within 3%% for any center: %s', (_, reading) => {
    const rows = range(10_000).map(reading);
    const node = uncertainNode(rows);
    const { median } = lastOf([node], weiszfeld());
    const centers = rows
      .slice(0, 10)
      .flatMap((row) =>
        [0, 0.3, 1, 3].map((reach) => row.map((x, at) => median[at] + reach * (x - median[at]))),
      );
    const thinned = lastOf([node], compressNodes(200));
    expect(thinned.probabilities.length).toBeLessThanOrEqual(200);
    expect(worstError(node, thinned, centers)).toBeLessThan(0.03);
  });

  test.prop([
    arbitraryNode({ maxRealizations: 40 }),
    fc.integer({ min: 1, max: 12 }),
    fc.constantFrom('default', 'paper'),
  ])('keeps weight and total probability, on realizations of its own', (node, most, variant) => {
    const thinned = lastOf([node], compressNodes(most, { variant }));
    expect(thinned.probabilities.length).toBeLessThanOrEqual(most);
    expect(Math.min(...thinned.probabilities)).toBeGreaterThan(0);
    expect(thinned.weight).toBe(node.weight);
    expect(thinned.totalProbability).toBeCloseTo(node.totalProbability, 14);
    expect(sum(thinned.probabilities)).toBeCloseTo(node.totalProbability, 14);
    expect(realizations(node)).toEqual(expect.arrayContaining(realizations(thinned)));
  });

  it("draws from Chen's rings as the variant 'paper', which keeps rare spikes", () => {
    const node = uncertainNode(range(5000).map((row) => [noise() + (row % 1000 ? 0 : 1e5)]));
    const thinned = lastOf([node], compressNodes(200, { variant: 'paper' }));
    expect(worstError(node, thinned, [[0], [2], [1e5]])).toBeLessThan(0.01);
  });

  it('passes a small node as it is, and keeps what a large one carries', () => {
    const small = cloud(5);
    expect(lastOf([small], compressNodes(5))).toBe(small);
    const labels = { key: 'pump', time: 7, columns: ['x', 'y'] };
    const located = lastOf([{ ...cloud(50), ...labels }], weiszfeld());
    const { median, spread } = located;
    expect(lastOf([located], compressNodes(5))).toMatchObject({ ...labels, median, spread });
  });

  it('is exact for few distinct readings', () => {
    const node = uncertainNode(range(1024).map((row) => [Math.min(row % 4, 2)]));
    const thinned = lastOf([node], compressNodes(10));
    const pairs = thinned.probabilities.map((p: number, row: number) => [
      thinned.coordinates[row],
      p,
    ]);
    expect(pairs.sort()).toEqual([
      [0, 0.25],
      [1, 0.25],
      [2, 0.5],
    ]);
  });

  it('leaves out what is never realized', () => {
    const thinned = (probabilities: number[]) =>
      lastOf([uncertainNode([[1], [2], [3]], { probabilities })], compressNodes(2));
    expect(thinned([0, 0.5, 0])).toMatchObject({ coordinates: [2], probabilities: [0.5] });
    expect(thinned([0, 0, 0])).toMatchObject({ coordinates: [1], totalProbability: 0 });
  });

  it('measures in the space that it is given', () => {
    const wide = uncertainNode(range(4000).map(() => [1e6 * noise(), 1e6 * noise(), noise()]));
    const scale = [1e-9, 1e-9, 1];
    const heights = [-1, 0, 1].map((height) => [0, 0, height]);
    expect(
      worstError(wide, lastOf([wide], compressNodes(50, { scale })), heights, { scale }),
    ).toBeLessThan(0.01);
    const east = () => ((noise() + 360) % 360) - 180;
    const track = uncertainNode(range(4000).map(() => [60 + noise(), east()]));
    const thinned = lastOf([track], compressNodes(200, { geo: true }));
    expect(
      worstError(
        track,
        thinned,
        [
          [60, 180],
          [61, -179],
        ],
        { geo: true },
      ),
    ).toBeLessThan(0.03);
  });

  it('goes on from a checkpoint as if unbroken, and differs by seed', () => {
    const nodes = range(4).map(() => cloud(100));
    const run = (part: any[], options = {}) => emitted(from(part).pipe(compressNodes(9, options)));
    const checkpoint = createCheckpoint();
    const before = run(nodes.slice(0, 2), { checkpoint });
    const after = run(nodes.slice(2), { checkpoint: createCheckpoint(checkpoint.toBytes()) });
    expect([...before, ...after]).toEqual(run(nodes));
    expect(run(nodes, { seed: 2 })).not.toEqual(run(nodes));
  });

  it('refuses bad arguments at once, and names a bad item', () => {
    expect(() => compressNodes(0)).toThrow(/compressNodes: maxRealizations must be an integer/);
    expect(() => compressNodes(5, { variant: 'chen' as any })).toThrow(/variant/);
    expect(() => lastOf([point(1), [1, 2]], compressNodes(5))).toThrow(/item 2: expected a node/);
  });
});
