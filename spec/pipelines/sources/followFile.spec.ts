import { execFileSync } from 'node:child_process';
import { appendFileSync, copyFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { writeFile } from 'node:fs/promises';
import { gzipSync } from 'node:zlib';
import { lastValueFrom, map, toArray } from 'rxjs';
import { describe, expect, it, onTestFinished } from 'vitest';
import { parse } from '../../../operators/parse.js';
import { followFile } from '../../../pipelines/sources/followFile.js';
import { runFeed } from '../../../pipelines/live/runFeed.js';
import { scratchFolder } from '../../support/cli.js';
import { describeWithProgram } from '../../support/needs.js';
import { until } from '../../support/process.js';

const file = scratchFolder();
const firstColumn = map(({ point }: { point: number[] }) => point[0]);

function following(path: string) {
  const seen: number[] = [];
  const notes: string[] = [];
  const subscription = followFile(path, { onNote: (note) => notes.push(note) })
    .pipe(parse({ live: true }), firstColumn)
    .subscribe((value) => seen.push(value));
  onTestFinished(() => subscription.unsubscribe());
  return { seen, notes, has: (count: number) => until(() => seen.length >= count) };
}

/** What is new in the file since the last call. */
async function readOn(path: string) {
  const values = runFeed(
    followFile(path, { follow: false }),
    (bytes, checkpoint) => bytes.pipe(parse({ live: true, checkpoint }), firstColumn),
    { checkpoint: `${path}.ckpt` },
  );
  const seen = [];
  for await (const value of values) seen.push(value);
  return seen;
}

describe('followFile', () => {
  it('waits for the end of a line that is being written', async () => {
    const path = file('grows.csv', 'x\n1\n2');
    const { seen, has } = following(path);
    await has(1);
    appendFileSync(path, '3\r\n4\n');
    await has(3);
    expect(seen).toEqual([1, 23, 4]);
  });

  it('reads a renamed file until its writer has moved on, and matches the new header', async () => {
    const path = file('rotated.csv', 'x,y\n1,0\n');
    const { seen, has } = following(path);
    await has(1);
    renameSync(path, `${path}.old`);
    writeFileSync(path, '');
    appendFileSync(`${path}.old`, '2,0\n');
    await has(2);
    appendFileSync(`${path}.old`, '3,0');
    appendFileSync(path, 'y,x\n0,4\n');
    await has(4);
    expect(seen).toEqual([1, 2, 3, 4]);
  });

  it('starts again after a truncation, even if the file has grown back', async () => {
    const path = file('truncated.csv', '1\n2\n');
    const { seen, notes, has } = following(path);
    await has(2);
    writeFileSync(path, '3\n4\n5\n');
    await has(5);
    expect(seen).toEqual([1, 2, 3, 4, 5]);
    expect(notes).toEqual([expect.stringContaining('truncated')]);
  });

  it('finds in the copy what it had not read before a copy and truncation', async () => {
    const path = file('copied.csv', '1\n');
    const { seen, has } = following(path);
    await has(1);
    appendFileSync(path, '2\n');
    copyFileSync(path, `${path}.1`);
    writeFileSync(path, '3\n');
    await has(3);
    expect(seen).toEqual([1, 2, 3]);
  });

  it('goes on when a deleted file comes back', async () => {
    const path = file('deleted.csv', '1\n');
    const { seen, has } = following(path);
    await has(1);
    rmSync(path);
    writeFileSync(path, '1\n2\n');
    await has(3);
    expect(seen).toEqual([1, 1, 2]);
  });

  it('reads each line of UTF-16 as it comes', async () => {
    const { seen, has } = following(file('wide.csv', Buffer.from('\ufeffx\n1\n2\n', 'utf16le')));
    await has(2);
    expect(seen).toEqual([1, 2]);
  });

  it('resumes through all the rotations that it has missed', async () => {
    const path = file('missed.csv', '1\n');
    file('missed.csv.3', '0\n');
    expect(await readOn(path)).toEqual([1]);
    appendFileSync(path, '2\n');
    renameSync(path, `${path}.2`);
    file('missed.csv.1', '3\n');
    file('missed.csv', '4\n');
    expect(await readOn(path)).toEqual([2, 3, 4]);
    expect(await readOn(path)).toEqual([]);
  });

  it('resumes in a file that was moved here with more in it, but not in another', async () => {
    const path = file('moved.csv', '1\n2\n');
    await readOn(path);
    renameSync(file('draft', '1\n2\n3\n'), path);
    expect(await readOn(path)).toEqual([3]);
    renameSync(file('draft', '7\n8\n9\n6\n'), path);
    expect(await readOn(path)).toEqual([7, 8, 9, 6]);
  });

  it('resumes in gzip, and refuses other gzip', async () => {
    const path = file('packed.csv.gz', gzipSync('1\n2\n'));
    expect(await readOn(path)).toEqual([1, 2]);
    appendFileSync(path, gzipSync('3\n'));
    expect(await readOn(path)).toEqual([3]);
    writeFileSync(path, gzipSync('4\n5\n6\n7\n'));
    await expect(readOn(path)).rejects.toThrow('is not the file that the checkpoint was reading');
  });
});

describeWithProgram('mkfifo')('followFile on a named pipe', () => {
  it('waits for a writer, and ends when that leaves', async () => {
    execFileSync('mkfifo', [file('pipe')]);
    const values = followFile(file('pipe')).pipe(parse({ live: true }), firstColumn, toArray());
    const [seen] = await Promise.all([lastValueFrom(values), writeFile(file('pipe'), '1\n2\n3')]);
    expect(seen).toEqual([1, 2, 3]);
  });
});
