// Parquet, Arrow, workbooks, zstd and zip. The simulated files come from fixtures/formats/make.py.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { float64, tableFromArrays, tableToIPC, utf8 } from '@uwdata/flechette';
import { strFromU8, strToU8, unzipSync, zipSync } from 'fflate';
import { from, lastValueFrom, toArray } from 'rxjs';
import { describe, expect, test } from 'vitest';
import { parse, ProbiError } from '../../../pipelines/index.js';
import { clusterFile, fromFile } from '../../../pipelines/node.js';
import { contentOf } from '../../../pipelines/sources/content.js';
import { probi, probiJson, root, scratchFolder } from '../../support/cli.js';

const file = scratchFolder();
const fixture = (name: string) => join(root, 'fixtures/formats', name);
const bytesOf = (name: string) => readFileSync(fixture(name));
const read = (path: string | string[], options = {}) =>
  lastValueFrom(fromFile(path).pipe(parse(options), toArray()));
const readPieces = (pieces: Uint8Array[], options = {}) =>
  lastValueFrom(from(contentOf('pipe', yielded(pieces))).pipe(parse(options), toArray()));
async function* yielded(pieces: Uint8Array[]) {
  yield* pieces;
}
const values = (readings: any[]) =>
  readings.map(({ point, columns, key, time, weight }) => ({ point, columns, key, time, weight }));

const ROLES = { key: 'device', time: 'time', weight: 'load', missing: [-999] };
const FLAGS = '--key device --time time --weight load --missing -999 --node-window 30s'.split(' ');
const [header, ...lines] = bytesOf('fleet.csv').toString().trimEnd().split('\n');
const part = (start: number, end?: number) =>
  strToU8([header, ...lines.slice(start, end)].join('\n'));
const SAVED = [
  '.parquet',
  '-v2.parquet',
  '-int96.parquet',
  '.feather',
  '-polars.arrow',
  '.arrows',
  '.xlsx',
  '.csv.zst',
];
const FORMS: Record<string, Uint8Array> = {
  ...Object.fromEntries(SAVED.map((end) => [`fleet${end}`, bytesOf(`fleet${end}`)])),
  'Parquet in gzip': gzipSync(bytesOf('fleet.parquet')),
  'Parquet in zip': zipSync({ 'a.parquet': bytesOf('fleet.parquet') }),
  'a workbook in zip': zipSync({ 'a.xlsx': bytesOf('fleet.xlsx') }),
  'a zip of parts': zipSync({
    'day10.csv.gz': gzipSync(part(100)),
    'day2.csv': part(0, 100),
    'README.txt': strToU8('Version 1, 2'),
    '__MACOSX/._day2.csv': strToU8('1,2'),
  }),
};

describe.each(Object.entries(FORMS))('%s', (name, bytes) => {
  test('gives the readings of the same table as CSV, from a file and in small pieces', async () => {
    const expected = values(await read(fixture('fleet.csv'), ROLES));
    expect(expected).toHaveLength(233);
    expect(values(await read(file(`${name}.txt`, bytes), ROLES))).toEqual(expected);
    const pieces = [bytes.subarray(0, 1), bytes.subarray(1, 3), bytes.subarray(3)];
    expect(values(await readPieces(pieces, ROLES))).toEqual(expected);
  });

  test('gives the same clustering', async () => {
    const clustered = (path: string) =>
      lastValueFrom(clusterFile(path, 3, { parse: ROLES, nodeSize: '30s' }));
    const { centers, cost } = await clustered(fixture('fleet.csv'));
    expect(await clustered(file(name, bytes))).toMatchObject({ centers, cost });
  });

  test('says so when it is cut', async () => {
    for (const length of [9, bytes.length >> 1, bytes.length - 1]) {
      await expect(read(file('cut', bytes.subarray(0, length)))).rejects.toThrow(/cut short/);
    }
  });

  test('fails with one line, if it fails, when a byte is damaged', async () => {
    const outcomes: any[] = [];
    for (let at = 8; at < bytes.length; at += Math.ceil(bytes.length / 30)) {
      const damaged = new Uint8Array(bytes);
      damaged[at] ^= 0xff;
      await read(file('damaged', damaged), ROLES).catch((error) => outcomes.push(error));
    }
    expect(outcomes.length).toBeGreaterThan(0);
    for (const error of outcomes) {
      expect(error).toBeInstanceOf(ProbiError);
      expect(error.message).toMatch(/^.*damaged.*$/);
    }
  });
});

test.each(['fleet.parquet', 'fleet.arrows', 'fleet.xlsx', 'fleet.csv.zst'])(
  'the command reads %s from a pipe',
  async (name) => {
    const options = { parse: ROLES, nodeSize: '30s' };
    const { cost } = await lastValueFrom(clusterFile(fixture('fleet.csv'), 3, options));
    const result = probiJson(['cluster', '-k', 3, ...FLAGS], bytesOf(name));
    expect(result).toMatchObject({ cost, rows: 233, skipped: 7 });
  },
);

test('assign reads Parquet as it does CSV', () => {
  const centers = file('centers.json', '[[20,45],[40,45],[60,45]]');
  const [text, binary] = ['fleet.csv', 'fleet.parquet'].map(
    (name) => probi(['assign', fixture(name), '--centers', centers, ...FLAGS]).stdout,
  );
  expect(text).toContain('machine-2');
  expect(binary).toBe(text);
});

test('a metric a row, and held values, are joined as in CSV', async () => {
  const byMetric = { metric: 'device', value: 'humidity', time: 'time' };
  const held = { key: 'device', time: 'time', columns: ['temperature', 'humidity'], hold: '5s' };
  for (const options of [byMetric, held]) {
    const expected = values(await read(fixture('fleet.csv'), options));
    expect(expected.length).toBeGreaterThan(50);
    for (const name of ['fleet.parquet', 'fleet.arrows'])
      expect(values(await read(fixture(name), options))).toEqual(expected);
  }
});

test('files of several formats are one stream', async () => {
  const paths = ['fleet.parquet', 'fleet.csv', 'fleet.xlsx', 'fleet.arrows'].map(fixture);
  const sources = (await read(paths, ROLES)).map(({ source }) => source);
  expect(sources).toEqual(paths.flatMap((path) => Array(233).fill(path)));
});

test.each(['fleet.parquet', 'fleet.feather', 'fleet.arrows', 'fleet.xlsx'])(
  'fromFile still gives the bytes of %s',
  async (name) => {
    const chunks = await lastValueFrom(fromFile(fixture(name)).pipe(toArray()));
    expect(Buffer.concat(chunks).equals(bytesOf(name))).toBe(true);
  },
);

describe.each(['types.parquet', 'types.arrow'])('the columns of %s', (name) => {
  const field = async (what: string, options: object) =>
    (await read(fixture(name), { columns: ['price'], ...options })).map((one: any) => one[what]);

  test.each([
    [['gps.lat'], [[50.5], [51.5]]],
    [['gps.lat', 'gps.lon'], [[50.5, 7.25]]],
    [
      ['vector'],
      [
        [1, 2],
        [3, 4],
        [5, 6],
      ],
    ],
    [['ragged.0'], [[1], [3], [5]]],
    [['tags.rssi'], [[-70], [-80]]],
    [['price'], [[1.25], [-2.5], [3]]],
    [['single'], [[1.5], [2.5]]],
    [['text'], [[1.5], [3]]],
  ])('give coordinates from %j', async (columns, points) => {
    expect(await field('point', { columns, missing: [-999.9] })).toEqual(points);
  });

  test('refuse a list that changes its length, and a time as a coordinate', async () => {
    await expect(field('point', { columns: ['ragged'] })).rejects.toThrow(
      'line 3, column ragged: expected 2 values as before, found 1',
    );
    await expect(field('point', { columns: ['day'] })).rejects.toThrow(/line 1, column day/);
  });

  test('keep all the digits of a key', async () => {
    const keys = [1n, 2n, 3n].map((last) => String(2n ** 62n + last));
    expect(await field('key', { key: 'id' })).toEqual(keys);
  });

  test('give times in their own unit', async () => {
    expect(await field('time', { time: 'nanos' })).toEqual([1767225600001, 1767225600003]);
    expect(await field('time', { time: 'early' })).toEqual([0, 1000, 2000]);
    expect(await field('time', { time: ['day', 'clock'] })).toEqual(
      [1, 2, 3].map((n) => Date.UTC(2026, 0, n, 10, 0, n)),
    );
  });
});

test.each(['stream', 'file'] as const)(
  'rows keep their order in a long Arrow %s',
  async (format) => {
    const x = Array.from({ length: 20_000 }, (_, at) => (at % 8191 === 1 ? null : at + 1));
    const table = tableFromArrays(
      { x, wide: x.map((_, at) => String(at).padEnd(100, 'x')) },
      { types: { x: float64(), wide: utf8() }, maxBatchRows: 12_000 },
    );
    const readings = await readPieces([tableToIPC(table, { format })!]);
    const present = x.filter((value) => value !== null);
    expect(readings.map(({ point }) => point[0])).toEqual(present);
    expect(readings.map(({ line }) => line)).toEqual(present);
  },
);

test('a checksum is checked in zstd, zip and Parquet', async () => {
  const flipped = (bytes: Uint8Array, at: number) => bytes.map((b, i) => (i === at ? b ^ 1 : b));
  const zstd = new Uint8Array(bytesOf('fleet.csv.zst'));
  await expect(readPieces([flipped(zstd, zstd.length - 1)])).rejects.toThrow(
    'zstd data is corrupt',
  );
  const zip = zipSync({ 'a.csv': strToU8('1\n2\n') }, { level: 0 });
  await expect(readPieces([flipped(zip, 35)])).rejects.toThrow('a.csv: the zip data is corrupt');
  const parquet = flipped(new Uint8Array(bytesOf('fleet.parquet')), 100);
  await expect(readPieces([parquet], ROLES)).rejects.toThrow(/column time: .*checksum/);
});

test('an archive says which of its files it passed over', async () => {
  const notes: string[] = [];
  await readPieces([FORMS['a zip of parts']], { onNote: (note: string) => notes.push(note) });
  expect(notes[0]).toContain('passed over README.txt');
});

describe('a workbook', () => {
  test('with several sheets of numbers needs a choice', async () => {
    const path = fixture('two-sheets.xlsx');
    await expect(read(path)).rejects.toThrow(/Readings, Limits hold data; choose with `sheet`/);
    await expect(read(path, { sheet: 'x' })).rejects.toThrow(/sheets are About, Readings, Limits/);
    expect(probiJson(['cluster', path, '-k', 1, '--sheet', 'limits']).centers).toEqual([[5, 7]]);
  });

  test('numbers its lines as its rows', async () => {
    expect((await read(fixture('fleet.xlsx')))[0].line).toBe(4);
  });

  test('with one far cell is refused', async () => {
    const parts = unzipSync(bytesOf('fleet.xlsx'));
    const name = 'xl/worksheets/sheet2.xml';
    const far = '<row r="1048576"><c r="XFD1048576"><v>1</v></c></row></sheetData>';
    parts[name] = strToU8(strFromU8(parts[name]).replace('</sheetData>', far));
    await expect(readPieces([zipSync(parts)])).rejects.toThrow('more than 20 million cells');
  });
});

describe('what expands too far', () => {
  /** An archive whose index gives this size for its only file. */
  function claiming(name: string, size: number) {
    const zip = Buffer.from(zipSync({ [name]: strToU8('1\n'.repeat(5000)) }));
    zip.writeUInt32LE(size, zip.lastIndexOf('PK\x01\x02') + 24);
    return [zip];
  }

  test.each([
    ['a.csv', 2 ** 30, 'more than 256 MiB and 200 times its size'],
    ['xl/workbook.xml', 2 ** 30, 'the workbook expands to more than 256 MiB'],
    ['a.csv', 10, 'the zip data is corrupt'],
    ['xl/workbook.xml', 10, 'the zip data is corrupt'],
  ])('is refused: %s of %d bytes', async (name, size, message) => {
    await expect(readPieces(claiming(name, size))).rejects.toThrow(message);
  });

  test('is refused: an archive in an archive, and a huge zstd window', async () => {
    const nested = zipSync({ 'inner.zip': FORMS['a zip of parts'] });
    await expect(readPieces([nested])).rejects.toThrow('an archive within an archive');
    const frame = Uint8Array.of(0x28, 0xb5, 0x2f, 0xfd, 0, 20 << 3, 1, 0, 0);
    await expect(readPieces([frame])).rejects.toThrow('a window of more than 128 MiB');
  });
});
