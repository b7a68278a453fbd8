import { describe, expect, it } from 'vitest';
import type { ParseOptions } from '../../../../lib/columns/parseOptions.js';
import { decodedChunk, type TypedColumn } from '../../../../lib/formats/decoded.js';
import { file, read, run } from '../harness.js';

/** Columns of numbers by name. NaN is a null. */
type Table = Record<string, number[]>;

function readTyped(table: Table, options: ParseOptions) {
  const columns = Object.entries(table).map(([name, values]): TypedColumn => {
    const open = () => {
      let at = 0;
      return (count: number) => Float64Array.from(values.slice(at, (at += count)));
    };
    return { name, kind: 'number', open };
  });
  const groups = [{ format: 'Arrow', rows: Object.values(table)[0].length, columns }];
  return run([file(''), decodedChunk(new Uint8Array(), { groups })], options);
}

function readAsCsv(table: Table, options: ParseOptions) {
  const columns = Object.values(table);
  const rows = columns[0].map((_, row) => columns.map((values) => values[row]).join());
  return read([Object.keys(table).join(), ...rows].join('\n'), options);
}

describe('typed columns', () => {
  const table = { x: [1, 2, 3, 4], y: [5, 6, 7, 8], sx: [1, 0, 3, 2], sy: [4, 5, 6, 7] };

  it.each([['sx'], [['sx', 'sy']]])('give each row the deviations in %s', (sigma) => {
    const sigmas = (reader: typeof readTyped) =>
      reader(table, { columns: ['x', 'y'], sigma }).readings.map((reading) => reading.sigma);
    expect(sigmas(readAsCsv)).not.toContain(undefined);
    expect(sigmas(readTyped)).toEqual(sigmas(readAsCsv));
  });

  it('skip a row whose deviation is missing, and refuse a negative one', () => {
    const options = { columns: ['x', 'y'], sigma: 'sx', missing: [999] };
    const { points, skipped } = readTyped({ ...table, sx: [1, NaN, 999, 2] }, options);
    expect(points.map(([x]) => x)).toEqual([1, 4]);
    expect(skipped.map(({ line }) => line)).toEqual([2, 3]);
    expect(() => readTyped({ ...table, sx: [1, 1, -1, 2] }, options)).toThrow(
      /line 3, column sx: a standard deviation must be/,
    );
  });
});

describe('the advice to join partial rows', () => {
  const options = { columns: ['x', 'y'] };

  it('comes where no row is whole', () => {
    const { notes } = readTyped({ x: [NaN, 2, NaN], y: [1, NaN, 3] }, options);
    expect(notes).toEqual([expect.stringContaining('no row so far has all of x, y')]);
  });

  it('does not come after whole rows of typed columns', () => {
    expect(readTyped({ x: [NaN, 2, 3, 4], y: [1, 2, 3, NaN] }, options).notes).toEqual([]);
  });
});
