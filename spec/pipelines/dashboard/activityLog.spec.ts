import { expect, it } from 'vitest';
import { ActivityLog } from '../../../pipelines/dashboard/activityLog.js';
import { MAX_DEVICES } from '../../../pipelines/dashboard/deviceLanes.js';

const START = Date.UTC(2026, 0, 1);
const MINUTE = 60_000;
type Entry = [key: string, minute: number, id: number];

function logOf(entries: Entry[]) {
  const log = new ActivityLog();
  for (const [key, minute, id] of entries) {
    log.label({ node: { key, time: START + minute * MINUTE }, id });
  }
  return log;
}
const run = (key: string, minutes: number, idAt: (minute: number) => number): Entry[] =>
  Array.from({ length: minutes }, (_, minute) => [key, minute, idAt(minute)]);
const stays = (ids: readonly number[]) => ids.filter((id, at) => id !== ids[at - 1]);

it.each([
  ['rising', (entries: Entry[]) => entries],
  ['falling', (entries: Entry[]) => entries.toReversed()],
])('shows where a device moved, over a long run in %s time', (_, arrange) => {
  const entries = run('a', 30_000, (at) => (at % 7 === 0 ? 9 : at < 10_000 ? 1 : 2));
  const { lanes, span } = logOf(arrange(entries.slice(1))).snapshot();
  const { ids } = lanes[0];
  expect(stays(ids)).toEqual([1, 2]);
  expect(ids.length).toBeLessThanOrEqual(120);
  const movedAt = span[0] + (ids.indexOf(2) / ids.length) * (span[1] - span[0]);
  expect(Math.abs((movedAt - START) / MINUTE - 10_000)).toBeLessThan(500);
});

it('draws through the usual pauses of a device, but not through its silence', () => {
  const quiet = run('quiet', 20, () => 1).filter(([, minute]) => minute < 8 || minute > 14);
  const { lanes } = logOf([...run('steady', 20, () => 0), ...quiet]).snapshot();
  expect(lanes.map(({ ids }) => stays(ids))).toEqual([[0], [1, -1, 1]]);
});

it('is not stretched by one wrong clock, but follows a feed past a long pause', () => {
  const day = run('a', 100, () => 0);
  const { span } = logOf(day.toSpliced(50, 0, ['b', -29e6, 0])).snapshot();
  expect(span[1] - span[0]).toBeLessThan(110 * MINUTE);
  const later = day.map(([key, minute]): Entry => [key, minute + 1e6, 1]);
  expect(stays(logOf([...day, ...later]).snapshot().lanes[0].ids)).toEqual([0, -1, 1]);
});

it('stays bounded, and still gives a late device with an event the first lane', () => {
  const log = logOf(Array.from({ length: 3 * MAX_DEVICES }, (_, at) => [`d${at}`, at, 0]));
  for (let number = 1; number <= 1000; number++) {
    log.event({ event: 'moved', node: 'd2999', id: 1, from: 0, time: START, number });
  }
  const { lanes, events, ...counts } = log.snapshot();
  expect([lanes.length, lanes[0].key, events.length, events[0].number]).toEqual([
    200,
    'd2999',
    200,
    1000,
  ]);
  expect(counts).toMatchObject({ devices: MAX_DEVICES, hasMoreDevices: true, eventCount: 1000 });
});

it('counts nodes where they have no time', () => {
  const log = new ActivityLog();
  for (const id of [0, 0, 1]) log.label({ node: {}, id });
  expect(log.snapshot()).toMatchObject({
    isTimed: false,
    span: [1, 4],
    lanes: [{ ids: [0, 0, 1] }],
  });
});
