import { from, of } from 'rxjs';
import { describe, expect, it } from 'vitest';
import { clusterReadings, parse, parseBatches, toNodes } from '../../pipelines/index.js';
import { emitted, range } from '../support/streams.js';
import { fc, test } from '../support/property.js';

const cell = fc.constantFrom('0', '-0', '7', '-32768', '32768', '2.5', '1e30', '', 'NA');
const odd = fc.array(fc.tuple(fc.nat(299), fc.nat(29), cell), { maxLength: 20 });
const roles = fc.constantFrom({}, { key: 'c0' }, { time: 'c0' }, { weight: 'c0' });

test.prop([fc.constantFrom(2, 30), fc.constantFrom(1, 3, 10), odd, roles])(
  'batches make the same nodes as readings do',
  (width, size, changes, options) => {
    const rows = range(300).map((row) =>
      range(width).map((column) => String((row * 31 + column) % 97)),
    );
    for (const [row, column, text] of changes) rows[row][column % width] = text;
    const bytes = Buffer.from([range(width).map((column) => `c${column}`), ...rows].join('\n'));
    const chunks = from([bytes.subarray(0, 999), bytes.subarray(999)]);
    const [byBatch, byReading] = [parseBatches, parse].map((reader: any) => {
      // Gathered first, since an emitted batch must not change afterwards.
      const parsed = emitted<any>(chunks.pipe(reader({ ...options, skipBad: true })));
      return emitted(from(parsed).pipe(toNodes(size, { remainder: 'keep' })));
    });
    expect(byBatch).toEqual(byReading);
  },
);

it('keeps keys right past more than the parser remembers, and gives a batch only its own', () => {
  const keys = range(80_000).map((row) => (row % 9 ? `id${row % 50_000}` : '__proto__'));
  const bytes = Buffer.from(['key,x', ...keys.map((key) => `${key},1`), ''].join('\n'));
  const chunks = range(Math.ceil(bytes.length / 9999)).map((at) =>
    bytes.subarray(at * 9999, (at + 1) * 9999),
  );
  const labels = emitted<any>(from(chunks).pipe(parseBatches({ key: 'key' }))).map(
    (batch) => batch.keys,
  );
  expect(labels.flatMap(({ texts, indexes }) => [...indexes].map((at) => texts[at]))).toEqual(keys);
  expect(labels.filter(({ texts, indexes }) => texts.length > indexes.length)).toEqual([]);
});

describe("a user's batch", () => {
  const points = Float64Array.of(0, 0, 0, 1, 9, 9, 9, 8);

  it.each([points, new Float32Array(points), [...points]].map((one) => [one]))(
    'is clustered',
    (values) => {
      const [{ weights }] = emitted(clusterReadings([{ dimension: 2, points: values }], 2));
      expect(weights).toEqual([2, 2]);
    },
  );

  it('has keys, times and weights', () => {
    const keys = { texts: ['a', 'b'], indexes: [0, 1, 0, 1] };
    const batch = { dimension: 2, points, keys, times: [5, 6, NaN, 8], weights: [1, 2, 3, 2] };
    expect(emitted(of(batch).pipe(toNodes(2)))).toMatchObject([
      { key: 'a', time: 5, weight: 2, coordinates: [0, 0, 9, 9] },
      { key: 'b', time: 8, weight: 2, coordinates: [0, 1, 9, 8] },
    ]);
  });

  it.each([
    [{ points: points.with(5, NaN) }, 'item 3, column 2: NaN is not a finite number'],
    [{ points: [0, 0, '1', 1] }, 'item 2, column 1: "1" is not a finite number'],
    [{ weights: [1, NaN, 1, 1], lines: [5, 6, 7, 8] }, 'line 6: a weight must be'],
    [{ times: [1, 2, Infinity, 4] }, 'item 3: a time must be'],
    [{ dimension: 3 }, 'one array of 3 numbers for each row'],
    [{ dimension: 0 }, 'a dimension of at least 1'],
    [{ weights: [1] }, 'a batch of 4 rows needs 4 weights'],
    [{ keys: ['a', 'b', 'a', 'b'] }, 'the keys of a batch must be texts'],
    [{ keys: { texts: ['a'], indexes: [0, 0, 1, 0] } }, 'the keys of a batch must be texts'],
  ])('is refused with its place: %j', (change, message) => {
    const batch: any = { dimension: 2, points, ...change };
    expect(() => emitted(of(batch).pipe(toNodes(1)))).toThrow(message);
  });

  it('loses only its bad rows with skipBad', () => {
    const batch = { dimension: 2, points: points.with(2, Infinity) };
    const nodes = emitted(of(batch).pipe(toNodes(3, { skipBad: true })));
    expect(nodes).toMatchObject([{ coordinates: [0, 0, 9, 9, 9, 8] }]);
  });
});
