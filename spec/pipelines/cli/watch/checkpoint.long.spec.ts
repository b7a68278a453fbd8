import { appendFileSync, existsSync, readdirSync, readFileSync, renameSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { createCheckpoint } from '../../../../lib/summary/checkpoint.js';
import { probi, scratchFolder } from '../../../support/cli.js';
import { describeWithProgram } from '../../../support/needs.js';
import { linesOf, rows, startWatch } from '../../../support/process.js';

const file = scratchFolder();
const lastLine = (args: (string | number)[], input?: string) => {
  const { status, stdout, stderr } = probi(['watch', ...args], input);
  if (status !== 0) throw new Error(stderr);
  return linesOf(stdout).at(-1);
};
const savedRows = (path: string) =>
  existsSync(path) ? createCheckpoint(readFileSync(path)).restore<any>('report').rows : 0;

describe('probi watch --checkpoint', () => {
  it('resumes a file after SIGKILLs to the bytes of an unbroken run', async () => {
    const keyed = rows(0, 60_000).replace(/^(.*(\d))$/gm, 'd$2,$1');
    const text = `device,x,y\n${keyed}`;
    const model = [
      '-k',
      3,
      '--key',
      'device',
      '--node-size',
      7,
      '--size',
      200,
      '--half-life',
      3000,
    ];
    const whole = [file('whole.csv', text), ...model, '-o', file('whole.probi')];
    const unbroken = lastLine([...whole, '--no-follow']);

    const [feed, checkpoint] = [file('feed.csv', ''), file('feed.ckpt')];
    const args = [feed, ...model, '--every', 100, '--checkpoint', checkpoint];
    // The cuts fall inside lines, and each kill comes with some rows saved and some not.
    const pieces = text.match(/[^]{1,110000}/g)!;
    while (pieces.length > 2) {
      const before = savedRows(checkpoint);
      appendFileSync(feed, pieces.shift()!);
      const watcher = startWatch(args);
      await watcher.waitFor(() => savedRows(checkpoint) > before);
      appendFileSync(feed, pieces.shift()!);
      const printed = watcher.lines.length;
      await watcher.waitFor(() => watcher.lines.length > printed);
      await watcher.stop('SIGKILL');
    }
    appendFileSync(feed, pieces.join(''));
    const resumed = lastLine([...args, '--no-follow', '-o', file('feed.probi')]);
    expect(readFileSync(file('feed.probi')).equals(readFileSync(file('whole.probi')))).toBe(true);
    expect({ ...resumed, ids: 0 }).toEqual({ ...unbroken, ids: 0 });
  });

  it('saves unfinished nodes and ids on SIGTERM, and follows a rotation that it slept through', async () => {
    const feed = file('term.csv', `x\n${'5\n'.repeat(10)}${'90\n'.repeat(15)}`);
    const args = [feed, '-k', 3, '--node-size', 10, '--checkpoint', file('term.ckpt')];
    const watcher = startWatch(args);
    await watcher.sees(2);
    expect(await watcher.stop()).toBe(0);
    expect(watcher.last).toMatchObject({ nodes: 2, rows: 25, skipped: 0, ids: [0, 1] });
    expect(readdirSync(file('.')).filter((name) => name.startsWith('term.ckpt.'))).toEqual([]);

    appendFileSync(feed, '90\n'.repeat(5));
    renameSync(feed, `${feed}.1`);
    file('term.csv', `x\n${'-70\n'.repeat(10)}`);
    expect(lastLine([...args, '--no-follow'])).toMatchObject({
      centers: [[-70], [5], [90]],
      weights: [1, 1, 2],
      ids: [2, 0, 1],
    });
  });

  it('takes standard input in parts, with nodes that span them', () => {
    const args = ['-k', 2, '--node-size', 10, '--checkpoint', file('parts.ckpt')];
    lastLine(args, `x,y\n${rows(0, 25).trimEnd()}`);
    lastLine(args, `x,y\n${rows(25, 52)}`);
    const unbroken = lastLine(args.slice(0, 4), `x,y\n${rows(0, 80)}`);
    expect({ ...lastLine(args, rows(52, 80)), ids: 0 }).toEqual({ ...unbroken, ids: 0 });
  });

  it('keeps what it had read of standard input through a SIGKILL', async () => {
    const args = ['-k', 2, '--every', 10, '--checkpoint', file('pipe.ckpt')];
    const watcher = startWatch(args);
    watcher.child.stdin.write(rows(0, 30));
    await watcher.sees(30);
    await watcher.stop('SIGKILL');
    const quiet = startWatch(args);
    await quiet.sees(30);
    await quiet.stop();
    expect(quiet.last.nodes).toBe(30);
  });

  it('refuses other settings, and leaves the file alone', () => {
    const path = file('settings.ckpt');
    lastLine(['-k', 2, '--node-size', 2, '--checkpoint', path], rows(0, 10));
    const saved = readFileSync(path);
    const { status, stderr } = probi(['watch', '-k', 2, '--standardize', '--checkpoint', path], '');
    expect(status).toBe(2);
    expect(stderr).toContain(
      '--node-size 2 and no --standardize, but this run has --node-size 1 and',
    );
    expect(readFileSync(path)).toEqual(saved);
    const alike = ['-k', 2, '--node-size', 2, '--size', 2000, '--seed', 1, '--effort', 'fast'];
    expect(lastLine([...alike, '--checkpoint', path], '').nodes).toBe(5);
  });

  it('starts anew after a run whose mistyped column read nothing', () => {
    const feed = file('typo.csv', `x,y\n${rows(0, 10)}`);
    const args = [feed, '-k', 2, '--no-follow', '--checkpoint', file('typo.ckpt'), '--columns'];
    expect(probi(['watch', ...args, 'z']).status).not.toBe(0);
    expect(lastLine([...args, 'x'])).toMatchObject({ nodes: 10, skipped: 0 });
  });

  it('refuses a second watcher', async () => {
    const args = [file('two.csv', rows(0, 4)), '-k', 2, '--checkpoint', file('two.ckpt')];
    const first = startWatch(args);
    await first.sees(4);
    const second = startWatch(args);
    expect(await second.status).toBe(1);
    expect(second.stderr).toContain(`is in use by process ${first.child.pid}`);
    expect(existsSync(file('two.ckpt.lock'))).toBe(true);
  });

  it('refuses a file that is no sound checkpoint, and leaves it alone', () => {
    lastLine(['-k', 2, '--checkpoint', file('sound.ckpt')], rows(0, 10));
    const cut = readFileSync(file('sound.ckpt')).subarray(0, 100);
    for (const [bytes, fault] of [
      [cut, 'cut short'],
      [Buffer.from('my notes'), 'not a probi checkpoint'],
    ] as const) {
      const run = probi(['watch', '-k', 2, '--checkpoint', file('bad.ckpt', bytes)], '1\n');
      expect([run.status, run.stderr]).toEqual([1, expect.stringContaining(fault)]);
      expect(readFileSync(file('bad.ckpt'))).toEqual(bytes);
    }
  });
});

describeWithProgram('prlimit')('probi watch --checkpoint on a disk that fills', () => {
  it('fails, and leaves the last checkpoint whole', async () => {
    const [feed, path] = [file('full.csv', rows(0, 10)), file('full.ckpt')];
    const args = [feed, '-k', 2, '--checkpoint', path];
    const cramped = startWatch(args, { under: ['prlimit', '--fsize=8192'] });
    await cramped.waitFor(() => savedRows(path) === 10);
    appendFileSync(feed, rows(10, 1500));
    expect(await cramped.status).toBe(1);
    expect(cramped.stderr).toMatch(/probi: cannot write .*full\.ckpt: .*\n$/);
    expect(savedRows(path)).toBe(10);
    expect(lastLine([...args, '--no-follow']).nodes).toBe(1500);
  });
});
