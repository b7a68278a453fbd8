import { describe, expect, it } from 'vitest';
import { ArgumentError, DataError } from '../../../../lib/model/errors.js';
import { bytesOf, file, read, run } from '../harness.js';

const MANY = '1,2\n'.repeat(200);

describe('a malformed row', () => {
  const cases: [string, number, string | undefined, RegExp][] = [
    ['1,2\n3\n5,6', 2, '2', /expected 2 fields.*found 1/],
    ['1,2\n3,4,5\n6,7', 2, '3', /expected 2 fields.*found 3/],
    ['x,y\n1,2\n3,abc\n5,6', 3, 'y', /"abc" is not a number/],
    ['x,y\n1,abc\n3,4\n5,6', 2, 'y', /"abc" is not a number/],
    ['abc,2\n3,4\n5,6', 1, '1', /"abc" is not a number/],
    ['id,x\na,err\nb,1\nc,2', 2, 'x', /"err" is not a number/],
    [`${MANY}0x10,2`, 201, '1', /not a number/],
    [`${MANY}1,Infinity`, 201, '2', /not a finite number/],
    [`${MANY}1,1e999`, 201, '2', /not a finite number/],
    [`${MANY}1,1e200`, 201, '2', /out of range/],
    [`${MANY}1,(5)`, 201, '2', /minus sign/],
    [`${MANY}1,2 3`, 201, '2', /not a number/],
    [`${MANY}#DIV/0!,2`, 201, '1', /not a number/],
    ['id,x\na,1\n"b,2\nc,3\n"d",4', 3, undefined, /quote is opened/],
  ];

  it.each(cases)('is an error with its place: case %#', (text, line, column, reason) => {
    for (const input of [file(text), bytesOf(text), text]) {
      expect(() => run([input])).toThrow(reason);
      expect(() => run([input])).toThrow(DataError);
      expect(() => run([input])).toThrow(expect.objectContaining({ line, column }));
    }
  });

  it.each(cases)('is the only row that skipBad skips: case %#', (text, line) => {
    const { skipped, readings } = read(text, { skipBad: true });
    expect(skipped).toMatchObject([{ cause: 'malformed', line, source: 'a.csv' }]);
    expect(readings).toHaveLength(text.split('\n').length - (/^(x|id)/.test(text) ? 2 : 1));
  });

  it('is not mistaken for a title when it is the header that does not fit', () => {
    expect(() => read('x,y\n1,5,2,5\n3,5,4,5')).toThrow(/line 2.*expected 2 fields/);
  });

  it('does not make a column of numbers pass for text, however common it is', () => {
    expect(() => read(`x,y\n1,2\n3,4\n${'5,ERR\n'.repeat(99)}`)).toThrow(/line 4, column y/);
  });

  it('does not set the width when it comes first and skipBad is on', () => {
    expect(read('5,3\n1,2,3\n4,5,6', { skipBad: true }).points).toHaveLength(2);
  });
});

describe('a missing value', () => {
  it.each(['', 'NA', 'n/a', 'NaN', 'null', 'None', '?', '#N/A', '-200,0', 'ERR'])('%j', (value) => {
    const text = `x;y\n${'1,5;2\n'.repeat(200)}${value};3\n4;5`;
    const { points, skipped } = read(text, { missing: [-200, 'err'] });
    expect(points).toHaveLength(201);
    expect(skipped).toMatchObject([{ cause: 'missing', line: 202, column: 'x', count: 1 }]);
    expect(() => read(text, { missing: [-200, 'err'], strict: true })).toThrow(
      /line 202, column x/,
    );
  });

  it('does no harm in a column that is not used', () => {
    expect(read('x,y\n1,NA\n2,3', { columns: ['x'] }).points).toEqual([[1], [2]]);
  });
});

describe('a row of totals', () => {
  it.each(['a', '2024-03-01', '7'])('is skipped below labels such as %s', (label) => {
    const { points, skipped } = read(`at,x\n${`${label},1\n`.repeat(200)}Total,200`, {
      columns: ['x'],
    });
    expect(points).toHaveLength(200);
    expect(skipped).toMatchObject([{ cause: 'totals', line: 202 }]);
  });

  it.each([3, 300])('gets a warning below %i names if it could be a name too', (count) => {
    const table = `site,x\n${'north,1\n'.repeat(count)}Min,1\n`;
    const warnings = (text: string) => read(text).notes.filter((note) => note.includes('warning'));
    expect(warnings(`${table}"Average",1\nTotal,9\n`)).toEqual([
      `a.csv: warning: "Average" in line ${count + 3} counts as data; remove any rows that sum up others`,
    ]);
    expect(warnings(`${table}south,1\n`)).toEqual([]);
  });

  it('is data where a meter is called so', () => {
    expect(read('meter,x\na,1\ntotal,1\na,2\ntotal,2').points).toHaveLength(4);
  });
});

describe('columns', () => {
  const text = 't,T,"Temp, C",d,d\n1,2,3,4,5';

  it.each([
    [
      ['T', 't'],
      [2, 1],
    ],
    [['temp, c'], [3]],
    [
      ['Temp', 'C', 1],
      [3, 1],
    ],
    [['2-4'], [2, 3, 4]],
    [['d (2)'], [5]],
  ])('finds %j', (columns, point) => {
    expect(read(text, { columns }).points).toEqual([point]);
  });

  it('lists those there when one is unknown', () => {
    expect(() => read('x,y\n1,2', { columns: ['z'] })).toThrow(ArgumentError);
    expect(() => read('x,y\n1,2', { key: 'z', skipBad: true })).toThrow(
      /"z"; the columns are x, y/,
    );
    expect(() => read('1,2', { columns: [3] })).toThrow(/numbered 1 to 2/);
    expect(() => read('x,y\n1,2', { columns: ['x', 1] })).toThrow(/twice/);
  });

  it('leaves out those that have another use', () => {
    const options = { key: 'id', time: 't', weight: 'w', nodeId: 'n', probability: 'p' };
    const { readings } = read(
      `id,t,w,n,p,x\n${' 7 ,1700000000,2,n1,0.5,9\n'.repeat(200)}`,
      options,
    );
    for (const reading of [readings[0], readings[199]]) {
      expect(reading).toMatchObject({
        point: [9],
        key: '7',
        time: 1.7e12,
        weight: 2,
        nodeId: 'n1',
        probability: 0.5,
      });
    }
  });

  it('prefers the columns of an earlier result where they exist', () => {
    expect(read('x,y,z\n1,2,3', { preferredColumns: ['z', 'x'] }).points).toEqual([[3, 1]]);
    expect(read('1,2,3', { preferredColumns: ['2', '3'] }).points).toEqual([[2, 3]]);
    expect(read('x,y\n1,2', { preferredColumns: ['a', 'b'] }).points).toEqual([[1, 2]]);
  });

  it('checks weights, probabilities, latitudes and longitudes', () => {
    const after = (row: string) => `a,b\n${'1,1\n'.repeat(200)}${row}`;
    expect(() => read(after('1,-1'), { weight: 'b' })).toThrow(/line 202, column b: a weight/);
    expect(() => read(after('1,1.5'), { probability: 'b' })).toThrow(/column b: a probability/);
    expect(() => read(after('1,91'), { geo: ['b', 'a'] })).toThrow(/column b: a latitude/);
    expect(() => read(after('-181,1'), { geo: ['b', 'a'] })).toThrow(/column a: a longitude/);
  });

  it('gives one key to both spellings of an accent', () => {
    const { readings } = read('id,x\n\u00e9,1\ne\u0301,2', { key: 'id' });
    expect(readings[0].key).toBe(readings[1].key);
  });
});

describe('several sources', () => {
  const sources = (...texts: string[]) => texts.map((text, index) => file(text, `f${index + 1}`));

  it('are matched by column name, each in its own dialect', () => {
    const { readings } = run(
      sources('x,y\n1,2', '', 'Title\nz;Y;X\n0;4,5;3', '{"y":6,"x":5}', '7 8'),
    );
    expect(readings.map(({ point, source, line }) => [point, source, line])).toEqual([
      [[1, 2], 'f1', 2],
      [[3, 4.5], 'f3', 3],
      [[5, 6], 'f4', 1],
      [[7, 8], 'f5', 1],
    ]);
  });

  it.each([
    ['a header alone, first', ['x,y\n', 'x,y\n1,2\n3,4\n'], []],
    ['a header alone, later', ['x,y\n1,2\n', 'x,y\n', 'x,y\n3,4\n'], []],
    ['a header and half a row', ['x,y\n7', 'x,y\n1,2\n3,4\n'], [2]],
  ])('go on past a rotated file of %s', (_, texts, lines) => {
    const { points, skipped } = run(sources(...texts), { live: true, skipBad: true });
    expect(points.flat()).toEqual([1, 2, 3, 4]);
    expect(skipped.map(({ line }) => line)).toEqual(lines);
  });

  it('fall back on positions that were asked for', () => {
    const { points } = run(sources('n,T (1)\n1,2', 'n,T (2)\n1,3', 'T (1),n\n4,1'), {
      columns: [2],
    });
    expect(points).toEqual([[2], [3], [4]]);
  });

  it('must have the same columns', () => {
    expect(() => run(sources('x,y\n1,2', 'x,z\n1,2'))).toThrow(/f2.*no column "y"/);
    expect(() => run(sources('1,2', '1,2,3'))).toThrow(/f2.*expected 2 fields/);
    expect(() => run(sources('x,y\n1,2', '{"x":1}'))).toThrow(/f2.*no column "y"/);
  });

  it('may be joined into one stream, headers and all', () => {
    const part = `\uFEFFLogger\nx,y\nm,m\n${MANY}`;
    const { points, skipped } = read(`${part}${part}y;x\n2;1\nx,y\n1,2\n`);
    expect(points).toEqual(Array(402).fill([1, 2]));
    expect(skipped).toEqual([]);
  });
});
