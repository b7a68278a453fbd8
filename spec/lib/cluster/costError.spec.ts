import { expect, it } from 'vitest';
import { contentOf, createSummary } from '../../../lib/model/summary.js';
import {
  exactCost,
  kMedian,
  lloydMedian,
  mergeReduce,
  mergeSummaries,
  pLloydPP,
  probiReduce,
  summaryFromBytes,
  summaryToBytes,
} from '../../../pipelines/index.js';
import { simulated } from '../../support/calibration.js';
import { probiJson } from '../../support/cli.js';
import { nodeLists } from '../../support/nodeArbitraries.js';
import { test } from '../../support/property.js';
import { lastOf, point, range } from '../../support/streams.js';

const nodes = simulated({ columns: 2 }, 2000, 1);
const summarized = (some: any[], options = {}, size = 200) =>
  lastOf(some, mergeReduce(size, probiReduce(3), options));
const errorOf = (input: unknown) => lastOf([input], pLloydPP(3, { effort: 'fast' })).costError;

it('is 0 where nothing was sampled', () => {
  const few = nodes.slice(0, 399);
  const errors = [
    errorOf(nodes),
    errorOf(summarized(few)),
    errorOf(summarized(few, { halfLife: 50 })),
    errorOf(summarized(nodes, { window: 300 })),
    errorOf(mergeSummaries([summarized(few), summarized(few)])),
    lastOf(nodes, exactCost([[0, 0]])).costError,
    ...[10, 30_000].map((count) => kMedian(range(count), 2).costError),
  ];
  expect(errors).toEqual(errors.map(() => 0));
});

it('is mere rounding where only equal nodes were joined', () => {
  const repeats = range(2000).map((at) => point([at % 7, at % 5]));
  expect(errorOf(summarized(repeats))).toBeLessThan(1e-6);
});

it('is positive once a merge has sampled', () => {
  const parts = range(5).map((part) => summarized(nodes.slice(399 * part, 399 * (part + 1))));
  expect(errorOf(mergeSummaries(parts))).toBeGreaterThan(0);
});

it('survives the bytes, and is inferred for a summary that does not record its sampling', () => {
  const summary = summarized(nodes);
  const { facts, held } = contentOf(summary);
  const error = errorOf(summary);
  expect(errorOf(summaryFromBytes(summaryToBytes(summary)))).toBe(error);
  expect(errorOf(createSummary({ ...facts, sampling: undefined }, held)) / error).toBeCloseTo(1, 2);
});

it('a summary whose record names more nodes than it has is refused', () => {
  const { facts, held } = contentOf(summarized(nodes));
  const bytes = summaryToBytes(createSummary(facts, () => held().slice(0, 100)));
  expect(() => summaryFromBytes(bytes)).toThrow('it is corrupt');
});

test.prop([nodeLists()])('is a number of at least 0 for any summary', (some) => {
  const summary = summarized(some, { halfLife: some.length % 2 ? 5 : undefined }, 8);
  for (const solver of [pLloydPP(2), pLloydPP(2, { outliers: 0.1 }), lloydMedian(2)]) {
    const { costError } = lastOf([mergeSummaries([summary, summary, summary])], solver);
    expect(costError >= 0 && costError < Infinity).toBe(true);
  }
});

it.each(['cluster', 'watch'])('probi %s prints it', (command) => {
  const rows = nodes.map(({ coordinates }) => `${coordinates[0]},${coordinates[1]}\n`).join('');
  const flags = command === 'watch' ? ['--every', '1h'] : ['--json'];
  const { centers, cost, costError } = probiJson([command, '-k', 3, '--size', 200, ...flags], rows);
  expect(Math.abs(lastOf(nodes, exactCost(centers)).cost - cost)).toBeLessThan(costError);
  expect(costError).toBeLessThan(0.02 * cost);
});
