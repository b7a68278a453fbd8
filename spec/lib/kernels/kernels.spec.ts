import { map } from 'rxjs';
import { afterEach, expect, vi } from 'vitest';
import { ClusterState } from '../../../lib/cluster/clusterState.js';
import { ScalarKernels } from '../../../lib/kernels/scalar.js';
import { activeKernels, Workspace } from '../../../lib/kernels/workspace.js';
import { plainFrame } from '../../../lib/geometry/frame.js';
import { NodeTable } from '../../../lib/geometry/nodeTable.js';
import { totalMass, type UncertainNode } from '../../../lib/model/node.js';
import { BatchRun } from '../../../lib/model/nodeRun.js';
import { cellTreeOf } from '../../../lib/sampling/cellTree.js';
import { Gate } from '../../../lib/summary/gate.js';
import { mergeReduce, pLloydPP, probiReduce, weiszfeld } from '../../../pipelines/index.js';
import { probiJson } from '../../support/cli.js';
import { nodeLists, seeds } from '../../support/nodeArbitraries.js';
import { blobs, lastOf, plainCost, range } from '../../support/streams.js';
import { fc, test } from '../../support/property.js';

afterEach(() => void vi.restoreAllMocks());

/** Runs the job on one kind of kernels, in memory that is full of stale values. */
function on<Result>(simd: boolean, job: () => Result) {
  const take = vi.spyOn(Workspace, 'take').mockImplementation((capacity) => {
    const workspace = new Workspace(capacity, simd);
    expect(workspace.kernels instanceof ScalarKernels).toBe(!simd);
    workspace.numbers.fill(NaN);
    return Object.assign(workspace, { release() {} });
  });
  const result = job();
  take.mockRestore();
  return result;
}

test('SIMD is on by default', () => {
  expect(activeKernels()).toBe('simd');
});

test.prop([nodeLists(), fc.integer({ min: 1, max: 6 }), fc.boolean()])(
  'the nearest centers are those of a plain search',
  (nodes, k, simd) => {
    const { dimension } = nodes[0];
    const centers = nodes.slice(0, k).map((node) => Array.from(node.coordinates).slice(-dimension));
    const cost = on(simd, () => {
      const table = NodeTable.of(nodes, plainFrame(dimension), k);
      const partition = new ClusterState(table);
      table.numbers.set(centers.flat(), partition.center(0));
      partition.reset(centers.length);
      return partition.cost * table.massUnit;
    });
    const expected = plainCost(nodes, centers);
    expect(Math.abs(cost - expected)).toBeLessThanOrEqual(1e-12 * expected);
  },
);

test.prop([nodeLists(), seeds])(
  'SIMD and scalar give the same bits through a pipeline',
  (nodes, seed) => {
    const run = () => {
      const summary = lastOf(nodes, weiszfeld(), mergeReduce(8, probiReduce(3), { seed }));
      return [summary.nodes, lastOf([summary], pLloydPP(3, { seed, effort: 'fast' }))];
    };
    expect(on(true, run)).toEqual(on(false, run));
  },
);

test.each([
  [25, 1],
  [41, 2],
  [161, 1],
])('bounds and projections keep the bits and the exact cost at %d columns', (columns, nodeSize) => {
  const centers = range(6).map((index) => range(columns).map((at) => (at * index) % 3));
  const nodes = blobs(centers, 240, { nodeSize });
  const run = () =>
    lastOf(
      nodes,
      mergeReduce(120, probiReduce(4)),
      map((summary) => ({
        nodes: summary.nodes,
        ...lastOf([summary], pLloydPP(4, { effort: 'fast' })),
      })),
    );
  const found = on(true, run);
  expect(found).toEqual(on(false, run));
  expect(found.cost / plainCost(found.nodes, found.centers)).toBeCloseTo(1, 12);
});

test('the command gives the same result where WebAssembly is missing', () => {
  const input = blobs(
    [
      [0, 0, 0],
      [9, 9, 1],
    ],
    900,
  )
    .map((node) => Array.from(node.coordinates).join())
    .join('\n');
  const args = ['cluster', '-k', 2, '--node-size', 3, '--size', 50];
  const withSimd = probiJson(args, input);
  vi.stubEnv('NODE_OPTIONS', '--jitless');
  expect(probiJson(args, input)).toEqual(withSimd);
  vi.unstubAllEnvs();
});

test.each([
  [1, 1],
  [3, 1],
  [6, 2],
])('SIMD and scalar gates pass the same nodes, at %d columns and node size %d', (columns, size) => {
  const centers = range(3).map((index) => range(columns).map((at) => 9 * ((at + index) % 3)));
  const nodes = blobs(centers, 600, { nodeSize: size });
  const tree = cellTreeOf(nodes.slice(0, 300), {}, 5)!;
  const points = nodes.flatMap((node) => Array.from(node.coordinates));
  points[0] = 1e6;
  const weights = size === 1 ? nodes.map((_, at) => (at + 1) % 4) : undefined;
  const run = new BatchRun(
    { dimension: columns, points, weights },
    0,
    nodes.length,
    size,
    undefined,
  );
  const passed = (offer: (gate: Gate) => void) => {
    const seen: UncertainNode[] = [];
    const gate = new Gate(tree, 1000, 3000, 7, (node) => seen.push(node));
    offer(gate);
    return [...seen, ...gate.waiting()];
  };
  const byRun = () => passed((gate) => expect(gate.offerRun(run, 0, 0)).toBe(run.count));
  const simd = byRun();
  const singly = passed((gate) => {
    for (const at of range(run.count)) if (run.massAt(at) > 0) gate.offer(run.nodeAt(at), at);
  });
  expect(singly).toEqual(simd);
  vi.spyOn(WebAssembly, 'Instance').mockImplementation(function () {
    throw new Error('no WebAssembly');
  });
  expect(new Workspace(8).kernels).toBeInstanceOf(ScalarKernels);
  expect(byRun()).toEqual(simd);
  expect(simd[0]).toEqual(run.nodeAt(0));
  expect(simd.length).toBeLessThan(run.count / 2);
  expect(totalMass(simd)).toBe(totalMass(range(run.count).map((at) => run.nodeAt(at))));
});
