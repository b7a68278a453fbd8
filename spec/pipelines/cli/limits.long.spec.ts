// Below its limits the command gives a result, and at them one line: no stack trace, no silent wait.
import { statSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, it } from 'vitest';
import { probi, probiJson, scratchFolder } from '../../support/cli.js';
import { rows, startWatch } from '../../support/process.js';

const file = scratchFolder();

describe('the command', () => {
  it('refuses an empty file among summaries, wherever it stands', () => {
    const [saved, empty] = [file('a.probi'), file('b.probi', '')];
    probi(['summarize', file('a.csv', rows(0, 10)), '-k', 2, '-o', saved]);
    for (const args of [
      [saved, empty],
      [empty, saved],
      [empty, saved, '-k', 2],
    ]) {
      const { status, stderr } = probi(['cluster', ...args]);
      expect([status, stderr]).toEqual([1, expect.stringContaining('b.probi: it is empty')]);
    }
    expect(probiJson(['cluster', empty, file('a.csv'), '-k', 2]).rows).toBe(10);
  });

  it('draws a report of 70,000 columns', () => {
    const row = (at: number) => Array.from({ length: 70_000 }, (_, column) => (at * column) % 7);
    const input = file('wide.csv', [1, 2, 3].map((at) => `${row(at).join()}\n`).join(''));
    const { status, stderr } = probi(['cluster', input, '-k', 2, '--report', file('wide.html')]);
    expect(status, stderr).toBe(0);
    expect(statSync(file('wide.html')).size).toBeGreaterThan(70_000);
  });

  it('solves a huge range of k on few nodes, and names the limit on many', () => {
    expect(probiJson(['cluster', '-k', '2..10000'], rows(0, 6)).curve).toHaveLength(9999);
    const { status, stderr } = probi(['cluster', '-k', '2..10000'], rows(0, 2000));
    expect([status, stderr]).toEqual([2, expect.stringContaining('at most 1,000 values')]);
  });

  it('says in one line that an allocation failed', () => {
    const fail = 'console.log = () => new ArrayBuffer(2 ** 52);';
    const env = { NODE_OPTIONS: `--require "${file('fail.cjs', fail)}"` };
    const { status, stderr } = probi(['cluster', '-k', 2], rows(0, 6), env);
    expect([status, stderr]).toEqual([
      1,
      expect.stringMatching(/^(probi: .*\n)*probi: out of memory .*\n$/),
    ]);
  });

  it('ends on a second SIGTERM during a long solve', async () => {
    const point = (at: number) => [3, 5, 7, 11, 13, 17].map((step) => Math.sin(at * step));
    const points = Array.from({ length: 20_000 }, (_, at) => `${point(at).join()}\n`);
    const feed = file('slow.csv', `${points.join('')}not,a,row,at,all,here\n`);
    const watcher = startWatch([feed, '-k', 1000, '--every', 19_000, '--effort', 'high']);
    await watcher.says(/line 20001/);
    watcher.child.kill('SIGTERM');
    await sleep(1500);
    expect(await watcher.stop()).toBe(1);
    expect(watcher.stderr).toContain('stopped at once');
    expect(watcher.lines).toEqual([]);
  });
});
