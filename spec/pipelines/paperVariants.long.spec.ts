import { describe, expect, it } from 'vitest';
import { createRandom } from '../../lib/model/random.js';
import {
  createCheckpoint,
  lammersenReduce,
  mergeReduce,
  probiReduce,
  summaryToBytes,
  uncertainNode,
} from '../../pipelines/index.js';
import { summarizeNodes } from '../support/summarizeNodes.js';
import { distortion } from '../../pipelines/testing.js';
import { probi, probiJson, scratchFolder } from '../support/cli.js';
import { blobs, gaussian, lastOf, point, range } from '../support/streams.js';

const scratch = scratchFolder();
const noise = gaussian(1);

describe.each([
  ['paper', probiReduce(3, { variant: 'paper' })],
  ['lammersen', lammersenReduce(3)],
] as const)('the variant %s', (variant, reduceFn) => {
  it.each([{}, { scale: [1, 5] }, { standardize: true }, { geo: true }, { halfLife: 100 }])(
    'resumes bit for bit with %j',
    (options) => {
      // Means that are realizations reach Kumar's fallback, and dense nodes step 5.
      const nodes = blobs(
        [
          [0, 0],
          [20, 20],
        ],
        300,
        { nodeSize: 4 },
      ).map((node, index) => {
        if (index % 7 === 0) return uncertainNode([-6, 0, 1, 2, 3].map((x) => [x, index % 5]));
        return index % 50 === 1 ? uncertainNode(range(700).map(() => [noise(), noise()])) : node;
      });
      const run = (part: any[], checkpoint?: any) =>
        summaryToBytes(
          lastOf(part, summarizeNodes(3, { variant, size: 20, checkpoint, ...options })),
        );
      const checkpoint = createCheckpoint();
      run(nodes.slice(0, 133), checkpoint);
      expect(run(nodes.slice(133), createCheckpoint(checkpoint.toBytes()))).toEqual(run(nodes));
    },
  );

  it('sees what is rare and far only once the columns are scaled', () => {
    const nodes = range(2000).map((index) => point([100 * noise(), index === 700 ? 1 : 0]));
    const space = { scale: [1, 1e8] };
    const coreset = reduceFn(nodes, { size: 200, random: createRandom(), space });
    expect(coreset).toContainEqual(
      expect.objectContaining({ coordinates: nodes[700].coordinates, weight: 1 }),
    );
  });

  it('summarizes places across the date line', () => {
    const nodes = range(3000).map(() =>
      uncertainNode(range(2).map(() => [noise(), ((noise() + 360) % 360) - 180])),
    );
    const summary = lastOf(nodes, mergeReduce(600, reduceFn, { geo: true }));
    expect(distortion(nodes, summary.nodes, 3, { geo: true })).toBeLessThan(0.1);
  });

  it('takes a stream of one point, whose ring radius is 0', () => {
    const result = probiJson(
      ['cluster', '-k', 1, '--variant', variant],
      '700000,700000\n'.repeat(10_000),
    );
    expect(result).toMatchObject({ centers: [[700000, 700000]], cost: 0, weight: 10_000 });
  });

  it('runs from the command, and is recorded in a summary', () => {
    const rows = range(6000).map((row) => `${1000 * Math.floor(row / 2000) + noise()},${noise()}`);
    const flags = [scratch('rows.csv', rows.join('\n')), '-k', 3, '--node-size', 2];
    const { centers, summarySize } = probiJson(['cluster', ...flags, '--variant', variant]);
    expect(centers.map(([x]: number[]) => Math.abs(Math.round(x)))).toEqual([0, 1000, 2000]);
    expect(summarySize).toBeLessThanOrEqual(1200);
    probi(['summarize', ...flags, '--variant', variant, '-o', scratch(`${variant}.probi`)]);
    expect(probi(['inspect', scratch(`${variant}.probi`)]).stdout).toContain(
      `by the ${variant} variant`,
    );
  });
});
