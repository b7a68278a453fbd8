// Any history of a followed file gives each row once, or says where it could not.
import * as fs from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { scratchFolder } from '../../../support/cli.js';
import { Following, numbered, range } from '../../../support/following.js';

const folder = scratchFolder()('.');

const HARMLESS = ['append', 'append', 'append', 'half', 'rename', 'copytruncate', 'compress'];
const WATCHER = ['read', 'read', 'step', 'save', 'stop', 'kill'];
const OTHERS = ['replace', 'rewrite'];
const DESTRUCTIVE = ['truncate', 'expire'];

const scenarios = (kinds: string[]) =>
  fc.record({
    header: fc.constantFrom('', 'x,y\n'),
    appends: fc.boolean(),
    naming: fc.constantFrom('feed.csv.#', 'feed.#.csv', 'feed.csv-2025010#'),
    steps: fc.array(fc.tuple(fc.constantFrom(...kinds), fc.integer({ min: 1, max: 9 })), {
      maxLength: 30,
      size: 'max',
    }),
  });
type Scenario = ReturnType<typeof scenarios> extends fc.Arbitrary<infer Value> ? Value : never;

/** Plays the writer, the rotator and the watcher. */
async function play({ header, appends, naming, steps }: Scenario) {
  const home = fs.mkdtempSync(join(folder, 'model-'));
  const path = join(home, 'feed.csv');
  const watcher = new Following(path);
  /** Oldest first. */
  const copies: { path: string; suffix: string }[] = [];
  let [rows, offset, rotations, cuts, rest] = [0, 0, 0, 0, ''];
  let isDestroyed = false;
  // A clock of its own, as the steps are faster than the file system's.
  let time = Date.now() / 1000 - 1000;
  const touch = (file: string) => fs.utimesSync(file, ++time, time);
  function write(text: string) {
    const file = fs.openSync(path, appends ? 'a' : 'r+');
    offset += fs.writeSync(file, text, appends ? null : offset);
    fs.closeSync(file);
    touch(path);
  }
  function append(count: number) {
    const title = offset === 0 ? header : '';
    write(rest + title + numbered(rows, (rows += count)));
    rest = '';
  }
  function truncate() {
    fs.truncateSync(path);
    touch(path);
    if (rest) cuts++;
    if (appends && !rest) offset = 0;
  }
  function nextCopy() {
    const isDated = naming.includes('-');
    const named = (number: number) => join(home, naming.replace('#', String(number)));
    copies.forEach((copy, at) => {
      const moved = isDated ? copy.path : named(copies.length - at + 1);
      fs.renameSync(copy.path + copy.suffix, (copy.path = moved) + copy.suffix);
    });
    copies.push({ path: named(isDated ? ++rotations : 1), suffix: '' });
    return copies.at(-1)!.path;
  }
  const actions: Record<string, (size: number) => unknown> = {
    append,
    half(size) {
      append(0);
      const line = numbered(rows, ++rows);
      write(line.slice(0, size));
      rest = line.slice(size);
    },
    rename() {
      if (rest) append(0);
      fs.renameSync(path, nextCopy());
      fs.writeFileSync(path, '');
      touch(path);
      offset = 0;
    },
    copytruncate() {
      const copy = nextCopy();
      fs.copyFileSync(path, copy);
      touch(copy);
      truncate();
    },
    compress(size) {
      const copy = copies[size % copies.length];
      if (!copy || copy.suffix) return;
      const { mtime } = fs.statSync(copy.path);
      fs.writeFileSync(`${copy.path}.gz`, gzipSync(fs.readFileSync(copy.path)));
      fs.utimesSync(`${copy.path}.gz`, mtime, mtime);
      fs.rmSync(copy.path);
      copy.suffix = '.gz';
    },
    async replace(size) {
      // The inode that this frees must not be born twice within one tick of the file system.
      await sleep(5);
      fs.copyFileSync(path, join(home, 'draft'));
      fs.renameSync(join(home, 'draft'), path);
      append(size);
    },
    async rewrite(size) {
      append(3);
      await watcher.read();
      const bytes = fs.readFileSync(path);
      fs.writeFileSync(path, bytes.subarray(0, Math.floor((bytes.length * (size - 1)) / 9)));
      await watcher.read();
      fs.writeFileSync(path, bytes);
      touch(path);
    },
    // Nothing can show that bytes were there once, unless some of them were seen.
    async truncate() {
      append(3);
      await watcher.read();
      watcher.save();
      append(2);
      truncate();
      isDestroyed = true;
    },
    expire() {
      const copy = copies.length > 2 && copies.shift();
      if (copy) fs.rmSync(copy.path + copy.suffix);
      isDestroyed ||= Boolean(copy);
    },
    read: () => watcher.read(),
    step: (size) => watcher.read(size % 3),
    save: () => watcher.save(),
    stop: () => watcher.stop(),
    kill: () => watcher.kill(),
  };
  fs.writeFileSync(path, '');
  touch(path);
  await watcher.read();
  watcher.save();
  for (const [kind, size] of steps) await actions[kind](size);
  append(3);
  await watcher.read();
  watcher.stop();
  fs.rmSync(home, { recursive: true });
  return { watcher, rows, cuts, isDestroyed };
}

async function check(scenario: Scenario) {
  const { watcher, rows, cuts, isDestroyed } = await play(scenario);
  const { points, seen, gaps, skipped, notes } = watcher;
  const story = notes.join('\n');
  expect(points, story).toEqual(seen.map((row) => [row, row + 1e6]));
  expect(seen, story).toEqual(range(0, rows).filter((row) => seen.includes(row)));
  if (isDestroyed && gaps.length > 0) return;
  // Only a line that a truncation cut may be missing, and it is counted as skipped.
  expect(rows - seen.length, story).toBeLessThanOrEqual(Math.min(cuts, skipped));
  expect(skipped, story).toBeLessThanOrEqual(2 * cuts);
  expect(gaps.filter(({ lost }) => lost > 0)).toEqual([]);
}

it('reads each row once and in order, while no bytes are destroyed', async () => {
  await fc.assert(fc.asyncProperty(scenarios([...HARMLESS, ...WATCHER, ...OTHERS]), check));
});

it('reports a gap wherever rows are gone, and reads none twice', async () => {
  const kinds = [...HARMLESS, ...WATCHER, ...OTHERS, ...DESTRUCTIVE];
  await fc.assert(fc.asyncProperty(scenarios(kinds), check));
});

it('takes no half row for an earlier state of a file that began alike', async () => {
  const kinds = ['truncate', 'truncate', 'half', 'copytruncate'];
  const steps = [['append', 5], ...kinds.map((kind) => [kind, 1])] as Scenario['steps'];
  await check({ header: '', appends: true, naming: 'feed.csv.#', steps });
});

it('takes no half row from a file of just a header that is replaced by its copy', async () => {
  const steps = ['half', 'read', 'replace'].map((kind) => [kind, 1]) as Scenario['steps'];
  // The fault needs the copy and the renaming to fall into one tick of the file system.
  for (let round = 0; round < 100; round++) {
    await check({ header: 'x,y\n', appends: false, naming: 'feed.csv.#', steps });
  }
});

it('reads an open file that was empty, and is deleted after several rotations', async () => {
  const kinds = ['append', 'rename', 'rename', 'copytruncate', 'expire'];
  const steps = kinds.map((kind) => [kind, 1]) as Scenario['steps'];
  const { watcher, rows } = await play({ header: '', appends: false, naming: 'feed.csv.#', steps });
  expect(watcher.seen).toEqual(range(0, rows));
});

it('doubts an empty file that was rotated and deleted while no watcher ran', async () => {
  const kinds = ['append', 'rename', 'rename', 'copytruncate', 'expire', 'kill'];
  const steps = kinds.map((kind) => [kind, 1]) as Scenario['steps'];
  const { watcher } = await play({ header: '', appends: false, naming: 'feed.csv.#', steps });
  expect(watcher.gaps).toEqual([{ lost: 0, message: expect.stringContaining('been deleted') }]);
});
