// `--events` of `probi assign` and `probi watch`, on a simulated fleet of 200 devices.
import { beforeAll, expect, it } from 'vitest';
import type { FeedEvent } from '../../../pipelines/index.js';
import { probi, probiJson, scratchFolder } from '../../support/cli.js';
import { mistakes } from '../../support/fleetEvents.js';
import { everyChange, fleetCsv } from '../../support/plantedFleet.js';

const file = scratchFolder();
const plants = everyChange(12, 2);
const fleet = { shape: 'biased', nodeSize: 3 } as const;
const today = file('today.csv', fleetCsv({ ...fleet, plants, ticks: 40 }));
const baseline = file('baseline.json');
const ROLES = ['--key', 'device', '--time', 'time'];

beforeAll(() => {
  const calm = fleetCsv({ ...fleet, first: -100, ticks: 15 });
  const result = probiJson(['cluster', '-k', 3, ...ROLES, '--node-size', 3], calm);
  file('baseline.json', JSON.stringify(result));
});

function eventsFrom(args: (string | number)[], input?: string): FeedEvent[] {
  const { status, stdout, stderr } = probi([...args, '--events'], input);
  expect(status, stderr).toBe(0);
  const lines = stdout.split('\n').filter(Boolean);
  return lines.map((line) => JSON.parse(line)).filter((line) => 'event' in line);
}

it('gives one event for each change against a baseline, alike in both commands', () => {
  const events = eventsFrom(['assign', today, '--centers', baseline]);
  expect(mistakes(events, plants)).toEqual([]);
  expect(events.find(({ node }) => node === 'unit-71')).toMatchObject({
    farColumns: [{ column: 'c3' }],
  });
  expect(eventsFrom(['watch', today, '--no-follow', '--centers', baseline])).toEqual(events);
});

it.each([
  ['--node-size', '3'],
  ['--node-window', '1m'],
])('gives one event for each change while learning, with %s', (...nodes) => {
  const events = eventsFrom(['watch', today, '--no-follow', '-k', 4, ...ROLES, ...nodes]);
  expect(mistakes(events, plants)).toEqual([]);
});

it('takes the alert level', () => {
  const events = eventsFrom(['assign', today, '--centers', baseline, '--alert', '1e-200']);
  expect(new Set(events.map(({ event }) => event))).not.toContain('outlier');
});

it('takes node ids for one device', () => {
  const rows = Array.from({ length: 60 }, (_, at) => `n${at},${at < 50 ? at % 3 : 500}`);
  const args = ['assign', '--centers', file('bare.json', '[[1]]'), '--node-id', 'id'];
  expect(eventsFrom(args, `id,x\n${rows.join('\n')}\n`)).toMatchObject([
    { event: 'outlier', time: null },
  ]);
});

it.each([
  [['--events', '--alert', '2'], '--alert must be a probability between 0 and 1'],
  [['--alert', '0.1'], '--alert needs --events'],
  [['--events', '--rows'], '--rows and --events cannot be used together'],
])('refuses %j', (flags, message) => {
  const { status, stderr } = probi(['assign', today, '--centers', baseline, ...flags]);
  expect(status).toBe(2);
  expect(stderr).toContain(message);
});

it.each([
  ['assign', '--centers', file('origin.json', '[[0]]')],
  ['watch', '-k', '1'],
])('%s warns where devices would be judged as one', (...call) => {
  const rows = `device,x\n${'a,1\nb,2\n'.repeat(20)}`;
  expect(probi([...call, '--events'], rows).stderr).toMatch(/judged as one; --key device keeps/);
});
