import { describe, expect, it } from 'vitest';
import { realizations } from '../../../../lib/model/node.js';
import { bytesOf, cut, read, run } from '../harness.js';

const POINTS = [
  [1.5, 2],
  [3, -4],
];
const RECORDS = POINTS.map(([x, y]) => ({ id: 'a', x, y }));

describe('JSON', () => {
  it.each([
    ['a line of numbers', '[1.5,2]\n[3,-4]\n'],
    ['an array of arrays', '[[1.5,2],[3,-4]]'],
    ['an array with a row of names', '[["x","y"],[1.5,2],[3,-4]]'],
    ['a line for each object', '{"x":1.5,"y":2}\r\n\r\n{"Y":-4,"x":3}'],
    ['an indented array', JSON.stringify(RECORDS, null, 2)],
    ['indented objects in a row', RECORDS.map((one) => JSON.stringify(one, null, 2)).join('\n')],
    ['objects with nothing between', '{"x":1.5,"y":2}{"x":3,"y":-4}'],
    ['numbers in strings', '{"x":"1,5","y":" 2"}\n{"x":"3","y":"-4"}'],
    ['nested objects', '{"a":{"x":1.5},"b":{"c":{"y":2}}}\n{"b":{"c.y":-4},"a":{"x":3}}'],
    ['a vector', '{"id":"a","v":[1.5,2]}\n{"id":"a","v":[3,-4]}'],
    ['an envelope', JSON.stringify({ count: 2, page: 1, data: RECORDS }, null, 1)],
    ['a list for each column', '{"x":[1.5,3],"y":[2,-4]}'],
    ['a map for each column', '{"x":{"0":1.5,"1":3},"y":{"0":2,"1":-4}}'],
    ['names beside the rows', '{"columns":["x","y"],"index":[0,1],"data":[[1.5,2],[3,-4]]}'],
    ['comments and trailing commas', '\uFEFF// today\n[\n{"x":1.5,"y":2,},\n{"x":3,"y":-4},\n]'],
    ['brackets in strings', '[{"s":"}\\"[","x":1.5,"y":2},{"s":"\\\\","x":3,"y":-4}]'],
  ])('reads %s', (_, text) => {
    expect(read(text)).toMatchObject({ points: POINTS, skipped: [] });
    const bytes = bytesOf(text);
    expect(run(cut(bytes, [...bytes.keys()])).points).toEqual(POINTS);
  });

  it('finds columns by dotted path, index or the name of a vector', () => {
    const text = '{"a":{"B.c":1},"list":[{"rssi":2}],"v":[3,4],"meta":{"id":7}}\n'.repeat(2);
    const { readings } = read(text, { columns: ['A.b.c', 'list.0.rssi', 'v'], key: 'meta.id' });
    expect(readings[1]).toMatchObject({ point: [1, 2, 3, 4], key: '7', line: 2 });
  });

  it('gives the fields of an envelope to its records', () => {
    const text = '{"id":"a","data":[{"x":1},{"x":2}]}\n{"id":"b","data":[{"x":3}]}';
    for (const columns of [undefined, ['x']]) {
      const { readings } = read(text, { key: 'id', columns });
      expect(readings.map(({ key, point }) => key! + point)).toEqual(['a1', 'a2', 'b3']);
    }
  });

  it('skips records that lack a value, however many come first', () => {
    const text = `${'{"status":"ok"}\n'.repeat(3000)}{"x":null}\n{"x":NaN}\n{"x":"n/a"}\n{"x":1}`;
    const { points, skipped } = read(text, { columns: ['x'] });
    expect(points).toEqual([[1]]);
    expect(skipped.filter(({ cause }) => cause === 'missing')).toHaveLength(3003);
  });

  it('takes a column that is null at first', () => {
    expect(run(['{"x":null,"y":1}', '{"x":2,"y":3}']).points).toEqual([[2, 3]]);
  });

  it('lists the paths there when a column is in no record', () => {
    expect(() => read('{"a":{"b":1}}\n{"c":2}', { columns: ['z'] })).toThrow(/"z".*a\.b, c/);
  });

  it.each([
    ['{"x":1}\n{"x":"high"}\n{"x":3}', /line 2, column x: "high" is not a number/],
    ['{"x":1}\n{"x":true}\n{"x":3}', /line 2, column x: true is not/],
    ['{"x":1}\n{"x":Infinity}\n{"x":3}', /line 2, column x: Infinity is not a finite/],
    ['{"x":1}\n{"x":\n{"x":3}', /line 2: the JSON value is cut short/],
    ['{"x":1}\n{"x":2,"s":"cu\n{"x":3}', /line 2: the JSON value is cut short/],
    ['{"x":1}\n{\'x\':2}\n{"x":3}', /line 2: .* is not valid JSON/],
    ['{"x":1}\nrebooting\n{"x":3}', /line 2: expected a JSON object or array/],
    ['":2}\n{"x":1}\n{"x":3}', /line 1: it is not JSON/],
    ['[1]\n[2,2]\n[3]', /line 2: expected 1 value/],
    ['[1]\n[2,\n[3]', /line 2: the JSON value is cut short/],
    ['{"v":[1]}\n{"v":[2,2]}\n{"v":[3]}', /line 2, column v: expected 1 value/],
    ['[{"x":1},{"x":3}', /line 1: the JSON array is cut short/],
    [`{"x":1}\n${'{"x":'.repeat(5000)}1${'}'.repeat(5000)}\n{"x":3}`, /line 2.*nested at most/],
  ])('refuses, or skips and goes on: case %#', (text, message) => {
    expect(() => read(text)).toThrow(message);
    expect(read(text, { skipBad: true })).toMatchObject({
      points: [[1], [3]],
      skipped: [{ cause: 'malformed' }],
    });
  });

  it('refuses a numeric key that has lost digits', () => {
    expect(() => read('{"id":12345678901234567890,"x":1}', { key: 'id' })).toThrow(
      /must be a string/,
    );
  });
});

describe('a whole node', () => {
  it('is read with its probabilities and weight', () => {
    const text = '{"id":"a","points":[[0,1],[100,2]],"probabilities":[0.7,0.1],"weight":2}';
    const { node } = read(text, { key: 'id' }).readings[0];
    expect(node).toMatchObject({ weight: 2, probabilities: [0.7, 0.1], key: 'a' });
    expect(realizations(node!)).toEqual([
      [0, 1],
      [100, 2],
    ]);
  });

  it.each([
    ['{"points":[[0],[1]],"probabilities":[0.9,0.2]}', /line 2: probabilities must sum/],
    ['{"points":[[0]],"weight":-1}', /line 2: a weight/],
    ['{"points":[[0,1]]}', /line 2: its points have dimension 2/],
    ['{"points":[]}', /line 2: a node needs/],
  ])('is checked: %s', (line, message) => {
    expect(() => read(`{"points":[[5]]}\n${line}`)).toThrow(message);
  });
});
