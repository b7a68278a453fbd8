// How often the interval of costError holds the exact cost, and how wide it is.
import { expect, it } from 'vitest';
import { Solver } from '../../../lib/cluster/solver.js';
import { contentOf, createSummary } from '../../../lib/model/summary.js';
import { Summarizer } from '../../../lib/summary/summarizer.js';
import { exactCost, mergeSummaries, probiReduce } from '../../../pipelines/index.js';
import { simulated, type Simulation } from '../../support/calibration.js';
import { lastOf, mean, range } from '../../support/streams.js';

interface Case extends Simulation {
  k?: number;
  count?: number;
  parts?: number;
  halfLife?: number;
  fineness?: number;
  outliers?: number;
  maxRealizations?: number;
  variant?: 'paper';
  /** As release a052ddf stored it. */
  isUnrecorded?: boolean;
}

const [SIZE, SEEDS] = [200, 100];
const CASES: Case[] = [
  ...[1, 2, 5, 50, 120].map((columns) => ({ columns })),
  { columns: 50, isSingle: true, k: 5 },
  { columns: 2, shape: 'uniform', isSingle: true, k: 5 },
  { columns: 3, shape: 'lognormal' },
  { columns: 2, shape: 'heavy-tailed', outliers: 0.01 },
  { columns: 3, nodeSize: 5 },
  { columns: 2, fineness: 8 * SIZE, count: 15_000 },
  { columns: 2, parts: 6, count: 6000 },
  { columns: 10, parts: 2 },
  { columns: 3, halfLife: 400 },
  { columns: 3, isUnrecorded: true },
  { columns: 3, isUnrecorded: true, halfLife: 400 },
  { columns: 3, isUnrecorded: true, parts: 6, count: 6000 },
  { columns: 3, variant: 'paper' },
  { columns: 5, nodeSize: 100, count: 30, maxRealizations: 20, isSingle: true, k: 1 },
];

/** For each seed: how far the cost is off, and its costError. */
function trials(one: Case) {
  const { k = 3, count = 2300, parts = 1, halfLife, outliers, variant, isUnrecorded } = one;
  const nodes = simulated(one, count, 1);
  const faded = nodes.map((node, at) => ({
    ...node,
    weight: 2 ** ((at + 1 - count) / (halfLife ?? Infinity)),
  }));
  const forgetting = halfLife ? { clock: 'count' as const, halfLife } : undefined;
  const settings = { ...one, size: SIZE, reduceFn: probiReduce(k, { variant }), forgetting };
  return range(SEEDS).map((seed) => {
    const summaries = range(parts).map((part) => {
      const summarizer = new Summarizer({ ...settings, seed: seed * parts + part });
      const own = nodes.slice((part * count) / parts, ((part + 1) * count) / parts);
      for (const node of own) summarizer.add(node);
      return summarizer.snapshot();
    });
    const { facts, held } = contentOf(mergeSummaries(summaries, { seed }));
    const summary = createSummary(isUnrecorded ? { ...facts, sampling: undefined } : facts, held);
    const found = new Solver({ k, seed, outliers, effort: 'fast' }).cluster(summary);
    const error = Math.abs(lastOf(faded, exactCost(found)).cost - found.cost);
    return { error, costError: found.costError as number };
  });
}

it('holds at least 90% of the time, and is at most five times the typical error', () => {
  const outcomes = CASES.map((one) => {
    const runs = trials(one);
    return {
      case: JSON.stringify(one),
      held: mean(runs.map(({ error, costError }) => Number(error <= costError))),
      width: mean(runs.map(({ costError }) => costError)) / mean(runs.map(({ error }) => error)),
    };
  });
  expect(mean(outcomes.map(({ held }) => held))).toBeGreaterThanOrEqual(0.9);
  // A hundred trials tell one case's share only roughly.
  expect(outcomes.filter(({ held, width }) => held < 0.85 || width > 5)).toEqual([]);
});
