import { describe, expect, it } from 'vitest';
import { COORDINATE, ISO_TIME, TEXT } from '../../../lib/kernels/scanMemory.js';
import { withScan } from '../../../lib/kernels/scanner.js';
import { delimitedPlan, IGNORED_FIELD } from '../../../lib/kernels/scanPlan.js';
import { fc, test } from '../../support/property.js';

const MARKS = { delimiter: ',', quote: '"', decimal: '.', comment: '', startsWithNumber: false };
const axis = (slot: number) => ({ kind: COORDINATE, slot });

/** For each line its coordinates and its one detail, or undefined if it is unusual. */
function scanned(lines: string[], fields = [axis(0)], marks = {}) {
  const text = `${lines.join('\n')}\n`;
  const has = (kind: number) => fields.filter((field) => field.kind === kind).length;
  const plan = delimitedPlan(fields, { ...MARKS, ...marks })!;
  return withScan(new TextEncoder().encode(text), plan, (scan) => {
    expect(scan.ends).toHaveLength(lines.length);
    return lines.map((_, row) => {
      if (scan.ends[row] < 0) return undefined;
      const span = 2 * scan.texts(0)[row];
      return [
        ...scan.points.subarray(row * has(COORDINATE), (row + 1) * has(COORDINATE)),
        ...(has(TEXT) ? [text.slice(scan.spans[span], scan.spans[span + 1])] : []),
        ...(has(ISO_TIME) ? [scan.numbers(0)[row]] : []),
      ];
    });
  })!;
}

const digits = (maxLength: number) =>
  fc.string({ unit: fc.constantFrom(...'0123456789'), minLength: 1, maxLength, size: 'max' });
const numeral = fc.oneof(
  fc.double({ noNaN: true, noDefaultInfinity: true }).map(String),
  fc.tuple(fc.nat(), fc.integer({ min: 1 })).map(([a, b]) => String(a / b)),
  fc.tuple(digits(10), digits(14)).map((parts) => parts.join('.')),
  fc.tuple(digits(21), fc.integer({ min: -30, max: 30 })).map((parts) => `-${parts.join('e')}`),
  fc.tuple(digits(8), digits(8)).map((parts) => `-${parts.join('.')}`),
  // Halfway between two doubles, and one digit to either side.
  fc
    .tuple(fc.bigInt(2n ** 52n, 2n ** 53n), fc.constantFrom('5', '49', '51', '500'))
    .map((parts) => parts.join('.')),
);

describe('the scanner', () => {
  test.prop([fc.array(numeral, { minLength: 200, maxLength: 200 })])(
    'gives the very double that Number gives, or declines',
    (lines) => {
      const rows = scanned(lines);
      expect(rows).toEqual(rows.map((row, index) => row && [Number(lines[index])]));
    },
  );

  it('does not decline ordinary numbers', () => {
    const lines = [
      '0',
      '-0',
      '+7',
      '.5',
      '1e3',
      '2.5E-3',
      '4.0629310607910165',
      '0.00012345678901234567',
      '1.234567890123456789e+02',
      '633790226051280329',
    ];
    expect(scanned(lines)).toEqual(lines.map((line) => [Number(line)]));
  });

  it('declines what is no number', () => {
    const lines = ['', '-', '.', '1e', '1e+', '1.2.3', '0x1', '1 2', 'NaN', '1e999', '"1', '1,2'];
    expect(scanned(lines).filter(Boolean)).toEqual([]);
  });

  it('picks fields in any order', () => {
    const fields = [{ kind: TEXT, slot: 0 }, axis(1), IGNORED_FIELD, axis(0)];
    const marks = { delimiter: ';', decimal: ',' };
    expect(scanned(['"a;b"; 1,5 ;x;"2";;'], fields, marks)).toEqual([[2, 1.5, 'a;b']]);
  });

  test.prop([fc.array(fc.stringMatching(/^[ab]{1,20}$/), { minLength: 1, size: 'large' })])(
    'gives each text back, however often it comes',
    (keys) => {
      const lines = keys.map((key) => `1,${key}`);
      expect(scanned(lines, [axis(0), { kind: TEXT, slot: 0 }])).toEqual(
        keys.map((key) => [1, key]),
      );
    },
  );

  const date = fc.date({
    min: new Date('1000-01-02'),
    max: new Date('9999-12-30'),
    noInvalidDate: true,
  });
  test.prop([date, fc.constantFrom('Z', '+05:30', '-11:00')])('reads ISO times', (time, zone) => {
    const text = time.toISOString().replace('Z', zone);
    const fields = [axis(0), { kind: ISO_TIME, slot: 0 }];
    expect(scanned([`1,${text}`], fields)).toEqual([[1, Date.parse(text)]]);
  });
});
