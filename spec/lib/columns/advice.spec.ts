import { describe, expect, it } from 'vitest';
import { InputAdvice } from '../../../lib/columns/inputAdvice.js';
import { Parser } from '../../../lib/formats/parser.js';
import { file, read } from '../formats/harness.js';

const noise = (row: number) => (row * 37) % 101;
const tableOf = (name: string, value: (row: number) => unknown, length = 50) =>
  `${name},x\n${Array.from({ length }, (_, row) => `${value(row)},${noise(row) / 8}\n`).join('')}`;

describe('measurementsOnly', () => {
  it.each<[string, (row: number) => number]>([
    ['ts', (row) => 1.7e9 + row],
    ['reported_at', (row) => 1.7e12 - row],
    ['Time (s)', (row) => row / 10],
    ['No', (row) => row + 1],
    ['fcnt', (row) => noise(row)],
    ['sensorId', (row) => row % 3],
    ['hour', (row) => row % 24],
  ])('leaves out %s, and says so', (name, value) => {
    const { columns, notes } = read(tableOf(name, value), { measurementsOnly: true });
    expect(columns).toEqual(['x']);
    expect(notes[0]).toMatch(/left out as times, counters or ids/);
    expect(read(tableOf(name, value)).columns).toEqual([name, 'x']);
    const preferredColumns = [name, 'x'];
    expect(
      read(tableOf(name, value), { measurementsOnly: true, preferredColumns }).columns,
    ).toEqual(preferredColumns);
  });

  it.each<[string, (row: number) => number]>([
    ['response_time', noise],
    ['NO', noise],
    ['uv_index', (row) => row >> 3],
    ['T', (row) => 20 + row / 10],
    ['Id', (row) => row / 7],
    ['energy', (row) => row],
    ['humid', noise],
  ])('keeps %s', (name, value) => {
    expect(read(tableOf(name, value), { measurementsOnly: true }).columns).toEqual([name, 'x']);
  });
});

describe('InputAdvice', () => {
  function warningsFor(text: string, options = {}) {
    const warnings: string[] = [];
    const advice = new InputAdvice(
      options,
      () => parser.likelyKey,
      (one) => warnings.push(one),
    );
    const parser: Parser = new Parser(options, {
      closed: false,
      next: (batch) => advice.add(batch),
    });
    parser.push(file(text));
    parser.finish();
    advice.tell(false);
    return warnings.join('\n');
  }

  it('points to a sentinel, also far into a file', () => {
    const text = tableOf('y', (row) => (row > 20_000 && row % 101 < 5 ? -200 : noise(row)), 30_000);
    expect(warningsFor(text, { columns: ['y'] })).toMatch(/^-200 in y .*`missing: '-200'`[^\n]*$/);
  });

  it('takes a number among its neighbors for a value', () => {
    expect(warningsFor(tableOf('y', (row) => 995 + (noise(row) % 9)))).toBe('');
    expect(warningsFor(tableOf('y', (row) => -60 - noise(row), 200))).toBe('');
  });

  it('points to the column in which devices take turns', () => {
    const text = tableOf('device', (row) => 'abc'[row % 3]);
    expect(warningsFor(text)).toContain("`key: 'device'`");
    expect(warningsFor(text, { key: 'device' })).toBe('');
    expect(warningsFor(tableOf('device', () => 'a'))).toBe('');
  });
});
