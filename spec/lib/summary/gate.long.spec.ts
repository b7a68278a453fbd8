import { describe, expect, it } from 'vitest';
import { massOf } from '../../../lib/model/node.js';
import { BatchRun } from '../../../lib/model/nodeRun.js';
import { Summarizer } from '../../../lib/summary/summarizer.js';
import {
  createCheckpoint,
  exactCost,
  mergeReduce,
  pLloydPP,
  probiReduce,
  summaryToBytes,
  uncertainNode,
  type ReduceFn,
} from '../../../pipelines/index.js';
import { testReducer } from '../../../pipelines/testing.js';
import { blobs, gaussian, lastOf, point, range, sum } from '../../support/streams.js';
import { test } from '../../support/property.js';

const reduceFn = probiReduce(3);
const CENTERS = [
  [0, 0],
  [30, 0],
  [0, 30],
];

function summarized(nodes, settings = {}) {
  const summarizer = new Summarizer({ size: 200, reduceFn, fineness: 500, ...settings });
  for (const node of nodes) summarizer.add(node);
  return summarizer.snapshot();
}

describe('the gate, as a reducer of its own', () => {
  const gated: ReduceFn = (nodes, context) => {
    const { size, random, space } = context;
    const seed = Math.floor(random() * 2 ** 32);
    const fineness = Math.ceil(size / 2);
    return reduceFn(summarized(nodes, { ...space, size, seed, fineness }).nodes, context);
  };
  testReducer(test, gated, { k: 3, fromInput: true, seed: Number(process.env.PROBI_SEED ?? 1) });
});

describe('the gate', () => {
  const stream = blobs(CENTERS, 40_000);

  it('lets ever fewer nodes through, with all the mass', () => {
    const passedOf = (count: number) => {
      let reduced = 0;
      const shrink = (...call) => (reduced++, (reduceFn as any).shrink(...call));
      const counting = Object.assign(() => [], reduceFn, { shrink });
      const summary = summarized(stream.slice(0, count), { reduceFn: counting });
      expect([summary.weight, sum(summary.nodes.map(massOf))]).toEqual([count, count]);
      return reduced;
    };
    expect(passedOf(40_000)).toBeLessThan(2 * passedOf(10_000));
    expect(passedOf(40_000)).toBeLessThan(40_000 / 200 / 5);
  });

  it('keeps rare far clusters whole, wherever they come in a sorted stream', () => {
    const rare = [3000, -4000, 5000].map((x) => blobs([[x, x]], 20));
    const nodes = CENTERS.flatMap((center, at) => [...blobs([center], 15_000), ...rare[at]]);
    const { weights } = lastOf([summarized(nodes)], pLloydPP(6));
    expect(weights.toSorted((a, b) => a - b)).toEqual([20, 20, 20, 15_000, 15_000, 15_000]);
  });

  it('tells apart nodes that differ only in their probabilities', () => {
    const node = (p: number) => uncertainNode([[0], [1000]], { probabilities: [1 - p, p] });
    const nodes = range(20_000).map((at) => node(at % 2000 === 1999 ? 0.99 : 0.01));
    const rare = summarized(nodes).nodes.filter(({ probabilities }) => probabilities[1] > 0.5);
    expect(sum(rare.map(massOf))).toBeCloseTo(10, 9);
  });

  it('estimates the cost of a long stream within 0.5%, also where the stream narrows', () => {
    const noise = gaussian(3);
    const wide = range(50_000).map(() => point([100 * noise(), 100 * noise()], { weight: 0.01 }));
    const nodes = [...wide, ...blobs(CENTERS, 250_000)];
    const found = lastOf(nodes, mergeReduce(2000, reduceFn), pLloydPP(3));
    expect(Math.abs(found.cost / lastOf(nodes, exactCost(found)).cost - 1)).toBeLessThan(0.005);
  });

  it.each([{}, { standardize: true }, { scale: [1, 3] }, { geo: true }])(
    'gives the same bytes for nodes, for a run, and through a checkpoint: %j',
    (space) => {
      const nodes = blobs(CENTERS, 6000, { nodeSize: 3 });
      const expected = summaryToBytes(summarized(nodes, space));
      const points = Float64Array.from(nodes.flatMap((node) => Array.from(node.coordinates)));
      const byRun = new Summarizer({ size: 200, reduceFn, fineness: 500, ...space });
      byRun.addRun(new BatchRun({ dimension: 2, points }, 0, nodes.length, 3, undefined));
      expect(Buffer.compare(summaryToBytes(byRun.snapshot()), expected)).toBe(0);

      const first = createCheckpoint();
      summarized(nodes.slice(0, 3456), { ...space, checkpoint: first });
      const checkpoint = createCheckpoint(first.toBytes());
      const resumed = summarized(nodes.slice(3456), { ...space, checkpoint });
      expect(Buffer.compare(summaryToBytes(resumed), expected)).toBe(0);
    },
  );

  it("leaves a user's reducer every node", () => {
    let lightest = 0;
    const own: ReduceFn = (nodes, context) => {
      lightest += nodes.filter(({ weight }) => weight === 1).length;
      return reduceFn(nodes, context).map((node) => ({ ...node, weight: node.weight * 1.5 }));
    };
    summarized(stream, { reduceFn: own });
    expect(lightest).toBe(stream.length);
  });
});
