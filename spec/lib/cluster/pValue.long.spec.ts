// The calibration of pValues, over shapes of data and numbers of columns.
import { expect, it } from 'vitest';
import { mergeReduce, pLloydPP, probiReduce } from '../../../pipelines/index.js';
import { pValuesOf, shareBelow, simulated, type Simulation } from '../../support/calibration.js';
import { lastOf, mean, range } from '../../support/streams.js';

const SIMULATIONS: Simulation[] = [
  ...[1, 2, 10, 100].map((columns) => ({ columns })),
  ...[1, 10, 100].map((columns) => ({ columns, shape: 'lognormal' as const })),
  { columns: 3, shape: 'exponential' },
  { columns: 2, shape: 'heavy-tailed' },
  { columns: 1, shape: 'uniform' },
  { columns: 3, nodeSize: 10 },
  { columns: 50, isSingle: true },
];

it.each(SIMULATIONS)('fresh nodes fall below 0.01 and 0.001 about that often: %o', (simulation) => {
  const fresh = simulated(simulation, 20_000, 99);
  const runs = range(3).map((seed) => {
    const summarize = mergeReduce(2000, probiReduce(3), { seed });
    const nodes = simulated(simulation, 5000, seed);
    return pValuesOf(fresh, lastOf(nodes, summarize, pLloydPP(3, { seed, effort: 'fast' })));
  });
  for (const pValues of runs) {
    expect(shareBelow(pValues, 0.01)).toBeGreaterThan(0.005);
    expect(shareBelow(pValues, 0.01)).toBeLessThan(0.02);
  }
  const rare = mean(runs.map((pValues) => shareBelow(pValues, 0.001)));
  // A sample shows a hard edge only to within a few nodes, so there it errs on the cautious side.
  if (simulation.shape !== 'uniform') expect(rare).toBeGreaterThan(0.0005);
  expect(rare).toBeLessThan(0.002);
});
