import { appendFileSync, readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { createCheckpoint } from '../../../../pipelines/index.js';
import { probi, scratchFolder } from '../../../support/cli.js';
import { baselineOf, mistakes } from '../../../support/fleetEvents.js';
import { everyChange, fleetCsv, type Plant } from '../../../support/plantedFleet.js';
import { linesOf, startWatch, until } from '../../../support/process.js';

const file = scratchFolder();
const ROLES = ['--key', 'device', '--time', 'time', '--events'];
const eventsIn = (lines: any[]) => lines.filter(({ event }) => event);

const plants = everyChange(30, 6);
const fleet = { plants, ticks: 90 };
const csv = fleetCsv(fleet);
const baseline = ['--centers', file('calm.json', JSON.stringify(baselineOf(fleet)))];

describe.each([
  ['with a baseline', baseline],
  ['while learning', ['-k', 3]],
])('watch --events %s', (name, model) => {
  it('tells each change in a file once, and ends with the clustering', () => {
    const { stdout } = probi(['watch', file('day.csv', csv), '--no-follow', ...ROLES, ...model]);
    expect(mistakes(eventsIn(linesOf(stdout)), plants)).toEqual([]);
    expect(linesOf(stdout).at(-1).centers).toHaveLength(3);
  });

  it('neither repeats nor loses one through stops and kills', async () => {
    const rows = csv.split(/(?<=\n)/);
    const feed = file(`${name}.csv`, '');
    const args = [feed, ...ROLES, ...model, '--checkpoint', file(`${name}.ckpt`)];
    const events: any[] = [];
    const signals = ['SIGKILL', 'SIGTERM', 'SIGKILL', 'SIGKILL'] as const;
    for (const [part, signal] of signals.entries()) {
      appendFileSync(feed, rows.splice(0, part === 0 ? 8000 : 2400).join(''));
      const watcher = startWatch(args);
      watcher.child.stdout.on(
        'data',
        (text) => text.includes('"event"') && watcher.child.kill(signal),
      );
      await watcher.status;
      events.push(...eventsIn(watcher.lines));
    }
    appendFileSync(feed, rows.join(''));
    const finish = () => eventsIn(linesOf(probi(['watch', ...args, '--no-follow']).stdout));
    expect(mistakes([...events, ...finish()], plants)).toEqual([]);
    expect(finish()).toEqual([]);
  });
});

const fault: Plant[] = [{ device: 1, kind: 'offset', from: 20 }];

it('tells after a restart what was saved, but never reached the reader', async () => {
  const feed = file('unread.csv', fleetCsv({ plants: fault, ticks: 30 }));
  const args = [feed, ...ROLES, ...baseline, '--checkpoint', file('unread.ckpt')];
  const watcher = startWatch([...args, '--every', '1h']);
  watcher.child.stdout.destroy();
  await watcher.status;
  await until(
    () => createCheckpoint(readFileSync(file('unread.ckpt'))).restore<any>('events').counts.outlier,
  );
  const lines = linesOf(probi(['watch', ...args, '--no-follow']).stdout);
  expect(mistakes(eventsIn(lines), fault)).toEqual([]);
});

it('judges a node that the end of input has flushed once, however often it is flushed', () => {
  const feed = file('open.csv', fleetCsv({ devices: 6, plants: fault, ticks: 21 }));
  const args = ['watch', feed, ...ROLES, ...baseline, '--node-window', '1m', '--no-follow'];
  const run = () => eventsIn(linesOf(probi([...args, '--checkpoint', file('open.ckpt')]).stdout));
  // One wild node is no event.
  expect([run(), run(), run(), run()].flat()).toEqual([]);
  file('open.csv', fleetCsv({ devices: 6, plants: fault, ticks: 30 }));
  expect(run()).toMatchObject([{ event: 'outlier', node: 'unit-1' }]);
});

it('reaches the live page and the metrics', async () => {
  const feed = file('shown.csv', fleetCsv({ devices: 6, plants: fault, ticks: 30 }));
  const watcher = startWatch([feed, ...ROLES, ...baseline, '--ui', 0, '--metrics', 0]);
  await watcher.sees(180);
  await watcher.says(/live page at/);
  const get = (pattern: RegExp, path = '') => fetch(pattern.exec(watcher.stderr)![1] + path);
  const { activity } = await (await get(/live page at (\S+)/, 'state')).json();
  expect(activity).toMatchObject({ devices: 6, events: [{ event: 'outlier', node: 'unit-1' }] });
  const metrics = await (await get(/metrics at (\S+)/)).text();
  expect(metrics).toContain('probi_events_total{event="outlier"} 1\n');
});

it('can be added to a checkpoint that was made without it', () => {
  const args = ['watch', file('later.csv', fleetCsv({ ticks: 5 })), '-k', 3, '--no-follow'];
  args.push('--checkpoint', file('later.ckpt'), ...ROLES);
  expect(probi(args.slice(0, -1)).status).toBe(0);
  file('later.csv', fleetCsv({ plants: fault, ticks: 30 }));
  expect(mistakes(eventsIn(linesOf(probi(args).stdout)), fault)).toEqual([]);
});
