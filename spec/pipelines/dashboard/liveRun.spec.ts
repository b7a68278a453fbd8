import { expect, it } from 'vitest';
import { LiveRun } from '../../../pipelines/dashboard/liveRun.js';
import type { LiveState } from '../../../pipelines/dashboard/pageData.js';
import { blobs, clustered } from './support.js';

const [summary, result] = await clustered(blobs([[0], [0], [0], [50]], 40), 2);

/** A run on a clock that the test moves, and that moves by `tick` each time it is read. */
function start(tick = 0) {
  const clock = { time: 0 };
  const run = new LiveRun('feed', () => (clock.time += tick));
  const ask = (seen = ''): LiveState => JSON.parse(run.answer(seen));
  return { run, clock, ask };
}

it('leaves the summary alone until a page asks', () => {
  const { run, ask } = start();
  run.show({} as any, result);
  run.show(summary, result);
  expect(ask().view?.dots.count).toBe(40);
});

it('sends a view once, and again to a page that saw another run', () => {
  const [first, second] = [start(), start()];
  for (const { run } of [first, second]) run.show(summary, result);
  const { tag } = first.ask();
  expect(first.ask(tag)).not.toHaveProperty('view');
  expect(second.ask(tag).view?.result).toEqual(result);
});

it.each([
  [1, 1000],
  [100, 310],
  [1000, 31],
])('makes a view of %d ms about %d times in ten minutes', (tick, times) => {
  const { run, clock, ask } = start(tick);
  const tags = new Set<string>();
  for (let second = 0; second < 600; second += 0.3) {
    clock.time = 1000 * second;
    run.show(summary, result);
    tags.add(ask().tag);
  }
  expect(tags.size / times).toBeCloseTo(1, 1);
});

it('makes the last view at once', () => {
  const { run, ask } = start();
  run.show(summary, result);
  ask();
  run.show(summary, { ...result, cost: 7 });
  expect(ask().view).toMatchObject({ result });
  run.feed('ended');
  expect(ask().view?.result.cost).toBe(7);
});

it('keeps the whole of a long run in a bounded history', () => {
  const { run, clock, ask } = start();
  run.progress({ rows: 1, skipped: 0 });
  run.record();
  for (let step = 1; step <= 100_000; step++) {
    clock.time += 500;
    run.show(summary, { ...result, cost: step, ids: [0, step] });
    run.progress({ rows: 1 + 50 * step, skipped: 3 });
    run.record();
  }
  const { timeline, rate, skipped } = ask();
  expect([rate, skipped]).toEqual([100, 3]);
  expect(timeline.times.length).toBeGreaterThan(200);
  expect(timeline.times.length).toBeLessThanOrEqual(401);
  expect([timeline.times[0], timeline.times.at(-1)]).toEqual([0, clock.time]);
  expect(timeline.costs).toEqual(timeline.times.map((time) => time / 500 || null));
  expect(new Set(timeline.rates.slice(1))).toEqual(new Set([100]));
  expect(timeline.shares).toHaveLength(16);
  const shares = timeline.shares.map(({ id, values }) => [id, values.at(-1)]);
  expect([shares[0], shares.at(-1)]).toEqual([
    [0, 0.75],
    [100_000, 0.25],
  ]);
});

it('does not count the rows of a resumed run as rate', () => {
  const { run, clock, ask } = start();
  run.record();
  for (let second = 1; second <= 8; second++) {
    clock.time += 1000;
    run.progress({ rows: 1e9 + 10 * second, skipped: 0 });
    run.record();
  }
  const { rate, timeline } = ask();
  expect([rate, Math.max(...timeline.rates)]).toEqual([10, 10]);
});
