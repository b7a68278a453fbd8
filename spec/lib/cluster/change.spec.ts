// A warm solve keeps up with a cold one on simulated feeds, and searches in full only after a change.
import { expect, test } from 'vitest';
import { Solver } from '../../../lib/cluster/solver.js';
import { changingFeeds, warmAgainstCold } from '../../support/changingFeeds.js';

test.each(['arriving', 'vanishing', 'drifting'] as const)(
  'with %s clusters, each line is within 2% of a cold solve',
  (change) => {
    const summaries = changingFeeds(40, 2, 400, 4)[change]();
    expect(warmAgainstCold(summaries, 40).worstCost).toBeLessThan(1.02);
  },
);

test('a steady feed needs next to no full search', () => {
  const solver = new Solver({ k: 5, warmStart: true });
  const searches = new Set<number | undefined>();
  for (const summary of changingFeeds(5, 3, 500, 30).steady().slice(10)) {
    solver.cluster(summary);
    searches.add(solver.save().searched?.cost);
  }
  expect([...searches]).not.toContain(undefined);
  expect(searches.size).toBeLessThanOrEqual(2);
});
