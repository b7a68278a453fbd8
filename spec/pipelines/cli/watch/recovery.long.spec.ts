// A watcher gets over wrong clocks, wrong guesses and typos. All feeds are simulated.
import { copyFileSync, existsSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { probi, root, scratchFolder } from '../../../support/cli.js';
import { linesOf, startWatch } from '../../../support/process.js';
import { range } from '../../../support/streams.js';

const file = scratchFolder();
const START = Date.UTC(2025, 0, 1);
const line = (record: object) => `${JSON.stringify(record)}\n`;
const xAt = (at: number) => (at % 2) * 100 + ((at * 37) % 10) / 10;
const feed = (from: number, to: number) =>
  range(to - from)
    .map((offset) => from + offset)
    .map((at) => line({ device: `d${at % 4}`, time: START + 1000 * at, x: xAt(at) }))
    .join('');
const TIMED = '--key device --time time';

function watch(flags: string, input: string) {
  const { status, stdout, stderr } = probi(['watch', '-k', 2, ...flags.split(' ')], input);
  const last = linesOf(stdout).at(-1);
  return { status, stderr, ...last, places: last?.centers.map(([x]) => Math.floor(x)) };
}

describe('a row dated 2099', () => {
  const wrong = line({ device: 'd0', time: Date.UTC(2099, 0, 1), x: 999 });

  it('is set aside, and its device named, across a restart', () => {
    const flags = `${TIMED} --half-life 5m --checkpoint ${file('2099.ckpt')}`;
    watch(flags, feed(0, 60) + wrong);
    const after = watch(flags, feed(60, 100));
    expect(after).toMatchObject({ rows: 100, skipped: 1, places: [0, 100] });
    expect(after.stderr).toContain('the clock of "d0" at 2099-01-01T00:00:00Z is far ahead');
    expect(after.stderr).toContain('by device: "d0" 1');
  });

  // The first release saved these after rows 0 to 99, with two rows dated 2099 after row 59.
  const resumed = (name: string, flags: string) => {
    copyFileSync(join(root, `fixtures/checkpoints/poisoned-${name}-v1.ckpt`), file(name));
    return watch(`${TIMED} ${flags} --checkpoint ${file(name)}`, feed(100, 200));
  };

  it('is undone in a checkpoint of version 1 with a half-life', () => {
    const { weight } = watch(`${TIMED} --half-life 5m`, feed(0, 200));
    expect(resumed('half-life', '--half-life 5m')).toMatchObject({
      rows: 200,
      skipped: 2,
      places: [0, 100],
      weight: expect.closeTo(weight, 9),
    });
  });

  it('no longer makes its device late in a checkpoint of version 1 with windows', () => {
    // The 10 rows of d0 that came after its wrong ones were dropped before the save.
    expect(resumed('windows', '--node-window 10s')).toMatchObject({ rows: 192, skipped: 10 });
  });
});

describe('a wrong guess', () => {
  const status = line({ uptime: 5, rssi: -60 });
  const plain = range(50)
    .map((at) => line({ x: xAt(at), y: 1, z: 2 }))
    .join('');

  it('of the columns is made again, and no row of the feed is lost', () => {
    const found = watch(`--assign --checkpoint ${file('guess.ckpt')}`, status + plain);
    expect(found).toMatchObject({ columns: ['x', 'y', 'z'], rows: 50, skipped: 1, nodes: 50 });
    expect(watch(`--checkpoint ${file('guess.ckpt')}`, plain)).toMatchObject({
      rows: 100,
      nodes: 100,
    });
  });

  it('is made again on a running feed that has been clustered', async () => {
    const watcher = startWatch(['-k', 2, '--every', 1, '--assign']);
    watcher.child.stdin.write(status);
    await watcher.sees(1);
    watcher.child.stdin.end(plain);
    expect(await watcher.status).toBe(0);
    expect(watcher.last).toMatchObject({ columns: ['x', 'y', 'z'], rows: 50, skipped: 1 });
  });

  it('is made again below a status line in CSV', () => {
    const table = range(50)
      .map((at) => `${xAt(at)},1,2\n`)
      .join('');
    expect(watch('--seed 1', `17,4\nx,y,z\n${table}`)).toMatchObject({
      columns: ['x', 'y', 'z'],
      rows: 50,
    });
  });

  it('is not suspected because of noise', () => {
    const found = watch('--seed 1', plain + status.repeat(100) + 'rebooting\n'.repeat(100));
    expect(found).toMatchObject({ columns: ['x', 'y', 'z'], rows: 50, skipped: 200 });
  });

  it('of the time unit does not outlast an uptime', () => {
    const found = watch(
      `${TIMED} --half-life 5m`,
      line({ device: 'd0', time: 4711, x: 999 }) + feed(0, 100),
    );
    const { weight } = watch(`${TIMED} --half-life 5m`, feed(0, 100));
    expect(found).toMatchObject({ rows: 100, skipped: 1, weight: expect.closeTo(weight, 9) });
  });

  it('yields to a flag on a restart, and a right one keeps its summary', () => {
    const flags = `--checkpoint ${file('flag.ckpt')}`;
    expect(watch(flags, plain).columns).toEqual(['x', 'y', 'z']);
    expect(watch(`${flags} --columns x`, feed(10, 30))).toMatchObject({ rows: 20, columns: ['x'] });
    expect(existsSync(file('flag.ckpt.old'))).toBe(true);
    const timed = `${TIMED} --checkpoint ${file('right.ckpt')}`;
    watch(timed, feed(0, 10));
    expect(watch(`${timed} --columns x --time-unit ms`, feed(10, 30)).rows).toBe(30);
    expect(watch(`${timed} --columns x --time-unit s`, '').status).toBe(2);
  });
});

describe('a mistyped column', () => {
  it.each([
    ['JSON', feed(0, 150)],
    ['CSV', `device,time,x\n${'d1,5,7\n'.repeat(150)}`],
  ])('stops a feed of %s, and the columns are listed', async (_, text) => {
    const watcher = startWatch(['-k', 2, '--columns', 'y']);
    watcher.child.stdin.write(text);
    expect(await watcher.status).toBe(2);
    expect(watcher.stderr).toMatch(
      /probi: there is no column "y"; the columns are device, time, x\n/,
    );
  });

  it('is not suspected because of odd first messages', () => {
    expect(watch('--columns x', line({ uptime: 5 }).repeat(40) + feed(0, 10))).toMatchObject({
      rows: 10,
      skipped: 40,
    });
  });
});
