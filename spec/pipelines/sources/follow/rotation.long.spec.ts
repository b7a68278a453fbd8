// The known ways of rotating and replacing a followed file, each with its right count.
import { execFileSync } from 'node:child_process';
import * as fs from 'node:fs';
import { dirname, join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { describe, expect, it, onTestFinished } from 'vitest';
import { scratchFolder } from '../../../support/cli.js';
import { Following, numbered, range } from '../../../support/following.js';
import { describeWithProgram, findProgram } from '../../../support/needs.js';
import { startWatch } from '../../../support/process.js';

const scratch = scratchFolder();

/** A watcher that has read a new file with this content. */
async function watching(content: string, others: Record<string, string> = {}) {
  const folder = fs.mkdtempSync(scratch('feed-'));
  const beside = (name: string, bytes?: string | Uint8Array) => {
    if (bytes !== undefined) fs.writeFileSync(join(folder, name), bytes);
    return join(folder, name);
  };
  for (const [name, text] of Object.entries(others)) beside(name, text);
  const watcher = new Following(beside('feed.csv', content));
  await watcher.read();
  return { watcher, path: watcher.path, beside };
}

async function expectExactly(watcher: Following, rows: number[], skipped = 0) {
  await watcher.read();
  expect(watcher.points).toEqual(rows.map((row) => [row, row + 1e6]));
  expect([watcher.skipped, watcher.gaps]).toEqual([skipped, []]);
}

/** A writer that keeps its offset through a truncation. */
function writerWithoutAppend(path: string) {
  const file = fs.openSync(path, 'w');
  onTestFinished(() => fs.closeSync(file));
  return (text: string) => fs.writeSync(file, text);
}

function copytruncate(path: string) {
  fs.copyFileSync(path, `${path}.1`);
  fs.truncateSync(path);
}

describe('a followed file that is replaced', () => {
  it.each(['renamed over', 'deleted first', 'kept as a backup', 'written in place'])(
    'by longer copies counts 120 rows once: %s',
    async (way) => {
      const { watcher, path, beside } = await watching(numbered(0, 100));
      for (const rows of [110, 120]) {
        if (way === 'deleted first') fs.rmSync(path);
        if (way === 'kept as a backup') fs.renameSync(path, `${path}~`);
        if (way === 'renamed over') fs.renameSync(beside('draft', numbered(0, rows)), path);
        else {
          for (const part of [0, 50, rows]) {
            fs.writeFileSync(path, numbered(0, part));
            await watcher.read();
          }
        }
        await watcher.read();
      }
      await expectExactly(watcher, range(0, 120));
    },
  );

  it('by one that differs late is read anew, with a doubt', async () => {
    const { watcher, path, beside } = await watching(numbered(0, 3000));
    fs.renameSync(beside('draft', numbered(0, 2000) + numbered(2001, 3002)), path);
    await watcher.read();
    expect(watcher.seen).toHaveLength(6001);
    expect(watcher.gaps).toEqual([{ lost: 0, message: expect.stringContaining('count twice') }]);
  });

  it('by rotation counts a constant value each time', async () => {
    const rows = '0,1000000\n'.repeat(5);
    const { watcher, path } = await watching(rows);
    fs.renameSync(path, `${path}.1`);
    fs.writeFileSync(path, rows);
    await expectExactly(watcher, Array(10).fill(0));
  });
});

describe('a copy and truncation', () => {
  it.each([
    ['3,100', '0003\n'],
    ['3', '3,1000033\n'],
  ])('counts the line cut after %j as bad, and misreads neither part', async (start, rest) => {
    const { watcher, path } = await watching(numbered(0, 3) + start);
    copytruncate(path);
    fs.appendFileSync(path, rest + numbered(4, 6));
    await expectExactly(watcher, [0, 1, 2, 4, 5], 1);
  });

  it('joins a cut line where the hole shows that nothing is missing', async () => {
    const { watcher, path } = await watching('');
    const write = writerWithoutAppend(path);
    write(`${numbered(0, 20_000)}20000,10`);
    await watcher.read();
    copytruncate(path);
    write(`20000\n${numbered(20_001, 20_003)}`);
    await expectExactly(watcher, range(0, 20_003));
  });

  it('measures by the hole what came between the copy and the truncation', async () => {
    const { watcher, path } = await watching('');
    const write = writerWithoutAppend(path);
    write(numbered(0, 3));
    await watcher.read();
    fs.copyFileSync(path, `${path}.1`);
    write(numbered(3, 5));
    fs.truncateSync(path);
    write(numbered(5, 8));
    await watcher.read();
    // The row after the hole may have begun in it.
    expect([watcher.seen, watcher.skipped]).toEqual([[0, 1, 2, 6, 7], 1]);
    expect(watcher.gaps).toMatchObject([{ lost: 1, bytes: 20 }]);
  });

  it('reads no copy again that is shorter than what was read', async () => {
    const { watcher, path, beside } = await watching(numbered(0, 9));
    beside('feed.csv.1', numbered(0, 6));
    fs.writeFileSync(path, numbered(9, 12));
    await watcher.read();
    expect([watcher.seen, watcher.gaps]).toMatchObject([range(0, 12), [{ lost: 0 }]]);
  });
});

describe('rotations while no watcher runs', () => {
  it.each(['feed.csv.#', 'feed.#.csv', 'feed-2025-01-0#.csv', 'feed.csv_2025010#.gz'])(
    'are read from an empty file on, under names like %s',
    async (pattern) => {
      const { watcher, path, beside } = await watching('', { 'feed.csv.9': numbered(90, 99) });
      watcher.stop();
      const names = (pattern.includes('2025') ? '12' : '21').split('');
      for (const [at, digit] of names.entries()) {
        const name = pattern.replace('#', digit);
        fs.appendFileSync(path, numbered(10 * at, 10 * at + 10));
        if (name.endsWith('.gz')) beside(name, gzipSync(fs.readFileSync(path)));
        else fs.renameSync(path, beside(name));
        fs.writeFileSync(path, '');
      }
      fs.appendFileSync(path, numbered(20, 30));
      await expectExactly(watcher, range(0, 30));
    },
  );

  it('leave the files of other feeds alone', async () => {
    const { watcher, path, beside } = await watching('');
    watcher.stop();
    beside('feed-2.csv', numbered(70, 80));
    await watcher.read();
    watcher.stop();
    beside('feed.csv', numbered(0, 5));
    fs.renameSync(path, `${path}.1`);
    beside('feed.csv', numbered(5, 9));
    await expectExactly(watcher, range(0, 9));
  });

  it.each([
    ['feed.csv.0', numbered(7, 9), 'a rotated copy is missing between'],
    ['feed.csv.1.xz', '\xfd7zXZ', 'only gzip can be unpacked'],
    ['feed.csv.1.gz', gzipSync(numbered(0, 9)).subarray(0, 20), 'cut short'],
    ['feed.csv.1.gz', gzipSync(numbered(100, 90_000)).subarray(0, 300_000), 'the rest of'],
  ])('report what %s shows to be lost', async (name, bytes, reason) => {
    const { watcher, path, beside } = await watching(numbered(0, 5));
    watcher.stop();
    fs.renameSync(path, `${path}.2`);
    fs.utimesSync(beside(name, bytes), new Date(), new Date(Date.now() + 1000));
    beside('feed.csv', numbered(10, 13));
    await watcher.read();
    expect(watcher.seen.slice(-2)).toEqual([11, 12]);
    expect(watcher.gaps).toEqual([{ lost: 1, message: expect.stringContaining(reason) }]);
  });
});

describeWithProgram('logrotate')('a file that logrotate rotates', () => {
  function rotate(path: string, directives: string) {
    const config = join(dirname(path), 'rotation.conf');
    const lines = [`"${path}" {`, 'rotate 3', ...directives.split(', '), '}\n'];
    fs.writeFileSync(config, lines.join('\n'), { mode: 0o600 });
    execFileSync(findProgram('logrotate')!, ['-f', '-s', `${config}.state`, config]);
  }

  it.each([
    'create',
    'copytruncate',
    'create, compress',
    'create, extension .csv',
    'copytruncate, compress, delaycompress',
  ])('gives each row once, with and without a watcher: %s', async (directives) => {
    const { watcher, path } = await watching(`x,y\n${numbered(0, 10)}`);
    for (let round = 1; round <= 6; round++) {
      fs.appendFileSync(path, numbered(20 * round - 10, 20 * round));
      rotate(path, directives);
      fs.appendFileSync(path, `x,y\n${numbered(20 * round, 20 * round + 10)}`);
      if (round <= 3) await watcher.read();
      if (round === 3) watcher.stop();
    }
    await expectExactly(watcher, range(0, 130));
  });

  it('shows in the lines of watch that copies expired unread', async () => {
    const { path } = await watching(numbered(0, 10));
    const args = [path, '-k', 2, '--no-follow', '--checkpoint', `${path}.ckpt`];
    await startWatch(args).status;
    for (let round = 1; round <= 5; round++) {
      rotate(path, 'create, compress');
      fs.appendFileSync(path, numbered(10 * round, 10 * round + 10));
    }
    const watcher = startWatch(args);
    await watcher.status;
    expect(watcher.last).toMatchObject({ rows: 50, doubts: 1 });
    expect(watcher.stderr).toContain('may be lost');
  });
});

describeWithProgram('rsync')('a file that rsync updates', () => {
  it.each(['-t', '--inplace', '--append', '--backup'])('gives 120 rows under %s', async (flag) => {
    const { watcher, path, beside } = await watching(numbered(0, 100));
    for (const rows of [110, 120]) {
      execFileSync('rsync', [flag, beside('remote', numbered(0, rows)), path]);
      await watcher.read();
    }
    await expectExactly(watcher, range(0, 120));
  });
});
