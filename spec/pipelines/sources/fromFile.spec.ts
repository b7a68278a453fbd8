import { randomBytes } from 'node:crypto';
import { existsSync, readdirSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { gzipSync } from 'node:zlib';
import { firstValueFrom, toArray } from 'rxjs';
import { describe, expect, it, vi } from 'vitest';
import { ArgumentError } from '../../../lib/model/errors.js';
import { parse } from '../../../operators/parse.js';
import { fromFile } from '../../../pipelines/sources/fromFile.js';
import { scratchFolder } from '../../support/cli.js';

const scratch = scratchFolder();
const content = randomBytes(1_000_000).fill(0, 0, 1);
const bytesFrom = async (...call: Parameters<typeof fromFile>) =>
  Buffer.concat(await firstValueFrom(fromFile(...call).pipe(toArray())));

describe('fromFile', () => {
  it('gives the bytes, unpacked by their magic number and not their name', async () => {
    const members = Buffer.concat([
      gzipSync(content.subarray(0, 9)),
      gzipSync(content.subarray(9)),
    ]);
    expect((await bytesFrom(scratch('plain.gz', content))).equals(content)).toBe(true);
    expect((await bytesFrom(pathToFileURL(scratch('packed.csv', members)))).equals(content)).toBe(
      true,
    );
  });

  it('tells parse where each file begins', async () => {
    const paths = [
      scratch('a.csv', 'x,y\n1,2'),
      scratch('empty.csv', ''),
      scratch('b.gz', gzipSync('y;x\n4;3')),
    ];
    expect(await firstValueFrom(fromFile(paths).pipe(parse(), toArray()))).toMatchObject([
      { point: [1, 2], source: paths[0] },
      { point: [3, 4], source: paths[2] },
    ]);
  });

  it.each(['', gzipSync('')])('gives one empty chunk for an empty file: case %#', async (empty) => {
    const chunks = await firstValueFrom(fromFile(scratch('nothing', empty)).pipe(toArray()));
    expect(chunks.map(({ length }) => length)).toEqual([0]);
  });

  it('reports progress in stored bytes', async () => {
    const packed = gzipSync(content);
    const onProgress = vi.fn();
    await bytesFrom([scratch('one', content), scratch('two', packed)], { onProgress });
    const total = content.length + packed.length;
    expect(onProgress).toHaveBeenLastCalledWith(total, total);
  });

  it.each([
    [scratch('absent'), /^cannot read .*absent: no such file or folder$/],
    [scratch(''), /it is a folder$/],
    [scratch('cut', gzipSync(content).subarray(0, 500_000)), /cut: the gzip data is cut short$/],
    [
      scratch('corrupt', gzipSync('1,2\n'.repeat(99)).fill(255, 12, 20)),
      /the gzip data is corrupt$/,
    ],
  ])('fails in one line: case %#', async (path, message) => {
    await expect(bytesFrom(path)).rejects.toMatchObject({
      name: 'IoError',
      message: expect.stringMatching(message),
    });
  });

  it('refuses what is no path at once', () => {
    expect(() => fromFile(undefined as never)).toThrow(ArgumentError);
  });

  it.skipIf(!existsSync('/dev/fd'))('closes its file when unsubscribed', async () => {
    const paths = [scratch('big', content), scratch('big.gz', gzipSync(content))];
    const openFiles = () => readdirSync('/dev/fd').length;
    const before = openFiles();
    for (let round = 0; round < 20; round++) await firstValueFrom(fromFile(paths[round % 2]));
    await vi.waitFor(() => expect(openFiles()).toBeLessThanOrEqual(before), 30_000);
  });
});
