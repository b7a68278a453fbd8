import { fc, test } from '@fast-check/vitest';
import { describe, expect, it } from 'vitest';
import { webAssemblyScanner } from '../../../lib/kernels/scanner.js';
import type { Scanner, ScanPlan } from '../../../lib/kernels/scanPlan.js';
import { ScalarScanner } from '../../../lib/kernels/scannerScalar.js';

const planOf = (numbers: number[], width: number, more: Partial<ScanPlan> = {}): ScanPlan => ({
  width,
  numbers,
  texts: [],
  delimiter: 44,
  quote: 34,
  decimal: 46,
  ...more,
});

/** For each line its numbers and texts, or undefined if it is unusual. */
function scanned(scanner: Scanner, lines: string[], plan: ScanPlan) {
  const text = `${lines.join('\n')}\n`;
  const { numbers, texts } = plan;
  expect(scanner.load(new TextEncoder().encode(text), plan)).toBe(true);
  expect(scanner.scan(0)).toBe(lines.length);
  return lines.map((_, row) => {
    if (scanner.ends[row] < 0) return undefined;
    const spans = scanner.spans.subarray(2 * row * texts.length);
    return [
      ...scanner.values.subarray(row * numbers.length, (row + 1) * numbers.length),
      ...texts.map((_, index) => text.slice(spans[2 * index], spans[2 * index + 1])),
    ];
  });
}

const digits = (maxLength: number) =>
  fc.string({ unit: fc.constantFrom(...'0123456789'), minLength: 1, maxLength, size: 'max' });
const numeral = fc.oneof(
  fc.double({ noNaN: true, noDefaultInfinity: true }).map(String),
  fc.tuple(fc.nat(), fc.integer({ min: 1 })).map(([a, b]) => String(a / b)),
  fc.tuple(digits(10), digits(14)).map((parts) => parts.join('.')),
  fc.tuple(digits(21), fc.integer({ min: -30, max: 30 })).map((parts) => `-${parts.join('e')}`),
  // Halfway between two doubles, and one digit to either side.
  fc
    .tuple(fc.bigInt(2n ** 52n, 2n ** 53n), fc.constantFrom('5', '49', '51', '500'))
    .map((parts) => parts.join('.')),
);
const vector = webAssemblyScanner()!;
const scalar = new ScalarScanner();

describe.each([
  ['WebAssembly', vector],
  ['scalar', scalar],
])('the %s scanner', (_, scanner) => {
  test.prop([fc.array(numeral, { minLength: 200, maxLength: 200 })])(
    'gives the very double that Number gives, or declines',
    (lines) => {
      const rows = scanned(scanner, lines, planOf([0], 1));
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
    expect(scanned(scanner, lines, planOf([0], 1))).toEqual(lines.map((line) => [Number(line)]));
  });

  it('declines what is no number', () => {
    const lines = ['', '-', '.', '1e', '1e+', '1.2.3', '0x1', '1 2', 'NaN', '1e999', '"1', '1,2'];
    expect(scanned(scanner, lines, planOf([0], 1)).filter(Boolean)).toEqual([]);
  });

  it('picks fields in any order', () => {
    const plan = planOf([3, 1], 4, { texts: [0], delimiter: 59, decimal: 44 });
    expect(scanned(scanner, ['"a;b"; 1,5 ;x;"2";;'], plan)).toEqual([[2, 1.5, 'a;b']]);
  });
});

const cell = fc.oneof(
  { weight: 30, arbitrary: digits(1) },
  { weight: 5, arbitrary: digits(12) },
  { weight: 1, arbitrary: fc.constantFrom('', ' 1', '-2.5', '"3"', 'a', '"', '4;', '/', ':') },
);

test.prop([
  fc.array(fc.array(cell, { minLength: 14, maxLength: 15 }), { minLength: 1, maxLength: 40 }),
  fc.oneof(
    fc.constant([...Array(14).keys()]),
    fc.subarray([...Array(14).keys()], { minLength: 1 }),
  ),
  fc.subarray([0, 13]),
  fc.constantFrom(',', ' ', '\t'),
])('both scanners agree', (rows, numbers, texts, delimiter) => {
  const lines = rows.map((cells) => cells.join(delimiter));
  const plan = planOf(numbers, 14, { texts, delimiter: delimiter.charCodeAt(0) });
  expect(scanned(vector, lines, plan)).toEqual(scanned(scalar, lines, plan));
});
