// A warm solve keeps up with a cold one on a large simulated feed.
import { expect, test } from 'vitest';
import { changingFeeds, warmAgainstCold } from '../../support/changingFeeds.js';

test('as 100 clusters of 1,000 nodes arrive, ten a line, each line is within 2% of a cold solve', () => {
  const summaries = changingFeeds(100, 2, 10_000).arriving();
  expect(warmAgainstCold(summaries, 100).worstCost).toBeLessThan(1.02);
});
