import { appendFileSync, statSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { lastValueFrom, tap } from 'rxjs';
import { describe, expect, it } from 'vitest';
import { Parser, ScannedLines } from '../../../lib/formats/parser.js';
import { readFiles } from '../../../pipelines/sources/readFiles.js';
import { probi, scratchFolder } from '../../support/cli.js';
import { gaussian, range } from '../../support/streams.js';

const file = scratchFolder();
const noise = gaussian(1);
const PADDING = 'p'.repeat(100);

/** Simulated, of 20 MB, with all that makes a scan go stale: quotes over lines, and new headers. */
const rows = range(140_000).map((row) => {
  const time = new Date(1.7e12 + 20 * row).toISOString();
  const x = row % 9973 === 0 ? '' : (10 * (row % 5) + noise()).toFixed(3);
  const note = row % 1999 === 0 ? `"${'1,2\n'.repeat(50)}"` : PADDING;
  return { time, device: `d${row % 50}`, x, note };
});
const csv = [
  'time,device,x,note',
  ...rows.slice(0, 100_000).map((row) => Object.values(row).join()),
  'device,x,note,time',
  ...rows.slice(100_000).map(({ time, ...rest }) => [...Object.values(rest), time].join()),
].join('\r\n');
const json = rows
  .map((row) => JSON.stringify({ ...row, x: row.x ? Number(row.x) : null }))
  .join('\n');

function clustered(paths: string[], threads: number) {
  const flags = '-k 5 --key device --time time --node-window 5s --json --threads'.split(' ');
  const { status, stdout, stderr } = probi(['cluster', ...paths, ...flags, threads]);
  return { status, stdout, stderr };
}

async function scannedElsewhere(path: string, threads: number) {
  const parser = new Parser({}, { closed: false, next() {} });
  let blocks = 0;
  const push = (input) => (parser.push(input), (blocks += Number(input instanceof ScannedLines)));
  await lastValueFrom(readFiles([path], { threads, plan: () => parser.plan }).pipe(tap(push)));
  return blocks;
}

describe('--threads', () => {
  it.each([
    ['CSV', () => [file('a.csv', csv)]],
    ['JSON Lines', () => [file('a.jsonl', json)]],
    [
      'gzip, then another file',
      () => [
        file('a.gz', gzipSync(csv, { level: 1 })),
        file('b.csv', 'x,device,time\n1,z,1700002800'),
      ],
    ],
  ])('changes nothing in %s', (_, make) => {
    const paths = make();
    const alone = clustered(paths, 1);
    expect(JSON.parse(alone.stdout)).toMatchObject({ rows: 139_984 + paths.length, skipped: 15 });
    expect(clustered(paths, 2)).toEqual(alone);
    expect(clustered(paths, 7)).toEqual(alone);
  });

  it('names the same line in an error', () => {
    const paths = [file('bad.csv', `${csv}\r\nd1,oops,,2024-01-01\r\n`)];
    const alone = clustered(paths, 1);
    expect(alone.stderr).toMatch(/line 143553, column x: "oops" is not a number/);
    expect(clustered(paths, 2)).toEqual(alone);
  });

  it('reads a file that grows without a gap, and tells its progress to the end', async () => {
    const lines = (from: number, count: number) =>
      range(count).reduce((text, at) => `${text}${from + at},${PADDING}\n`, '');
    const path = file('growing.csv', lines(0, 200_000));
    const seen: number[] = [];
    let [written, told] = [200_000, 0];
    const parser = new Parser(
      {},
      {
        closed: false,
        next({ points }) {
          for (let row = 0; row < points.length; row++) seen.push(points[row]);
          if (seen.length < written || written > 230_000) return;
          appendFileSync(path, lines(written, 9000));
          written += 9000;
        },
      },
    );
    const options = { threads: 2, plan: () => parser.plan, onProgress: (bytes) => (told = bytes) };
    await lastValueFrom(readFiles([path], options).pipe(tap((input) => parser.push(input))));
    expect([seen.length, seen.findIndex((value, row) => value !== row)]).toEqual([236_000, -1]);
    expect(told).toBe(statSync(path).size);
  });

  it('shares the work of a large file, and not of a small one', async () => {
    const large = file('large.csv', '1.5,2.25,3\n'.repeat(20_000_000));
    expect(await scannedElsewhere(large, 2)).toBeGreaterThan(0);
    expect(await scannedElsewhere(file('small.csv', '1.5,2\n'.repeat(500_000)), 8)).toBe(0);
  });
});
