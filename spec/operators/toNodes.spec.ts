import { from, map, Subject } from 'rxjs';
import { describe, expect, it } from 'vitest';
import { ArgumentError } from '../../lib/model/errors.js';
import { realizations, type UncertainNode } from '../../lib/model/node.js';
import type { Skipped } from '../../lib/model/reading.js';
import { toNodes, type ReadingInput, type ToNodesOptions } from '../../operators/toNodes.js';
import { storeFrom } from '../lib/formats/harness.js';
import { fc, test } from '../support/property.js';

function gather(
  inputs: unknown[],
  size: number | string,
  options: ToNodesOptions = {},
  ends = true,
) {
  const source = new Subject<ReadingInput>();
  const nodes: UncertainNode[] = [];
  const skipped: Skipped[] = [];
  let error: Error | undefined;
  source
    .pipe(toNodes(size, { ...options, onSkip: (rows) => skipped.push({ ...rows }) }))
    .subscribe({ next: (node) => nodes.push(node), error: (thrown) => (error = thrown) });
  for (const input of inputs) source.next(input as ReadingInput);
  if (ends) source.complete();
  const shapes = nodes.map((node) => `${node.key ?? ''}${realizations(node).join(' ')}`);
  return { nodes, shapes, skipped, error };
}

/** Readings such as `a5`: of device a, with value 5 at second 5. */
const timed = (text: string) =>
  text
    .split(' ')
    .map((word) => ({ key: word[0], point: [+word.slice(1)], time: 1000 * +word.slice(1) }));

describe('toNodes by count', () => {
  it('drops and counts the remainder, unless it is to be kept', () => {
    const rows = [[1], [2], [3], [4], [5]];
    expect(gather(rows, 3)).toMatchObject({
      shapes: ['1 2 3'],
      skipped: [{ cause: 'remainder', count: 2 }],
    });
    const kept = gather(rows, 3, { remainder: 'keep' });
    expect(kept).toMatchObject({ shapes: ['1 2 3', '4 5'], skipped: [] });
    expect(kept.nodes[1]).toMatchObject({ weight: 1, probabilities: [0.5, 0.5] });
  });

  it('gathers each key apart, with the latest time and the mean weight', () => {
    const readings = timed('a2 b5 a1 b6 a3').map((reading, weight) => ({
      ...reading,
      weight,
      columns: ['x'],
    }));
    expect(gather(readings, 2).nodes).toMatchObject([
      { key: 'a', time: 2000, weight: 1, columns: ['x'] },
      { key: 'b', time: 6000, weight: 2 },
    ]);
  });

  it.each([1, 3])('copies a typed array that the caller reuses, at size %i', (size) => {
    const reused = new Float32Array(50);
    const nodes: UncertainNode[] = [];
    from([1, 2, 3, 4, 5.5, 6])
      .pipe(
        map((value) => reused.fill(value)),
        toNodes(size),
      )
      .subscribe((node) => nodes.push(node));
    expect(nodes.flatMap(realizations).map((row) => row[49])).toEqual([1, 2, 3, 4, 5.5, 6]);
  });

  const number = fc.oneof(
    { weight: 200, arbitrary: fc.integer({ min: -32768, max: 32767 }) },
    { weight: 1, arbitrary: fc.constantFrom(32768, 0.5, 0.1, -0, 1e100) },
  );
  test.prop([
    fc.array(fc.array(number, { minLength: 40, maxLength: 40 }), { maxLength: 30, size: 'max' }),
    fc.integer({ min: 1, max: 6 }),
  ])('keeps every number exactly', (rows, size) => {
    const { nodes } = gather(rows, size, { remainder: 'keep' });
    expect(nodes.flatMap(realizations)).toEqual(rows.map((row) => row.map((value) => value + 0)));
  });

  it.each([
    [[1], /^item 4: it has dimension 1/],
    [[NaN, 1], /^item 4, column 1: NaN is not a finite/],
    [[1, '2'], /^item 4, column 2: "2" is not/],
    [[1, 1e200], /^item 4, column 2: .*out of range/],
    [null, /^item 4: expected a reading/],
    [{ point: [1, 1], weight: -1 }, /^item 4: a weight/],
    [{ point: [1, 1], time: 'now' }, /^item 4: a time/],
    [{ point: [1, 1], key: 7, line: 9, source: 'f' }, /^f, line 9: a key/],
  ])('refuses %j, or skips it', (bad, message) => {
    const inputs = [[0, 0], [1, 1], [2, 2], bad, [3, 3]];
    expect(gather(inputs, 2).error?.message).toMatch(message);
    expect(gather(inputs, 2, { skipBad: true })).toMatchObject({
      shapes: ['0,0 1,1', '2,2 3,3'],
      skipped: [{ cause: 'malformed' }],
    });
  });

  it.each([
    [0],
    [1.5],
    ['10'],
    ['0s'],
    [2e6],
    [2, { lateness: '1s' }],
    ['1s', { lateness: -1 }],
    [2, { remainder: 'all' }],
  ])('refuses the arguments %j %j at once', (size, options = {}) =>
    expect(() => toNodes(size, options as never)).toThrow(ArgumentError),
  );
});

describe('toNodes by time window', () => {
  it('makes a node of each device and span', () => {
    expect(gather(timed('a0 b1 a9 a10 b25 a19'), '10s').shapes.sort()).toEqual([
      'a0 9',
      'a10 19',
      'b1',
      'b25',
    ]);
  });

  it('waits one window for late readings, and counts those later still', () => {
    const { shapes, skipped } = gather(timed('a0 a19 a1 a20 a2'), '10s', {}, false);
    expect(shapes).toEqual(['a0 1']);
    expect(skipped).toMatchObject([{ cause: 'late', item: 5 }]);
    expect(gather(timed('a0 a10 a1'), '10s', { lateness: 0 }).skipped).toHaveLength(1);
  });

  it('loses nothing from a file that is sorted by device', () => {
    expect(gather(timed('a0 a50 a100 b0 b1 b50'), '10s').skipped).toEqual([]);
  });

  it.each([false, true])('is not misled by one wrong time (live: %s)', (live) => {
    expect(gather(timed('a0 a1 b1 a9999999 a2 b2 a3'), '10s', { live })).toMatchObject({
      shapes: ['a0 1 2 3', 'b1 2', 'a9999999'],
      skipped: [],
    });
  });

  it('closes the window of a silent device on a feed', () => {
    expect(gather(timed('a0 b1 b12 b25'), '10s', { live: true }, false).shapes).toContain('a0');
  });

  it('needs times', () => {
    expect(gather([[1]], '1s').error?.message).toMatch(/item 1: .*have a time/);
  });
});

describe('toNodes by node id', () => {
  const row = (nodeId: string, value: number, probability?: number, weight?: number) => ({
    nodeId,
    point: [value],
    probability,
    weight,
  });

  it('gathers the rows of each id, together or not', () => {
    const { nodes, shapes } = gather(
      [row('a', 0, 0.5, 3), row('b', 5, 1), row('a', 9, 0.25, 3)],
      1,
    );
    expect(shapes).toEqual(['a0 9', 'b5']);
    expect(nodes[0]).toMatchObject({
      probabilities: [0.5, 0.25],
      totalProbability: 0.75,
      weight: 3,
    });
  });

  it('closes a node at the next id on a feed', () => {
    expect(
      gather([row('a', 0), row('a', 1), row('b', 2)], 1, { live: true }, false).shapes,
    ).toEqual(['a0 1']);
  });

  it('refuses probabilities above 1, and two weights', () => {
    expect(gather([row('a', 0, 0.7), row('a', 1, 0.7)], 1).error?.message).toMatch(
      /item 2.*got 1.4/,
    );
    expect(gather([row('a', 0, 0.5, 1), row('a', 1, 0.5, 2)], 1).error?.message).toMatch(
      /two weights/,
    );
  });

  it('streams sorted ids, and refuses one that comes back after its node is gone', () => {
    const rows = Array.from({ length: 60_000 }, (_, index) => row(`n${index}`, index));
    expect(gather(rows, 1, {}, false).nodes.length).toBeGreaterThan(0);
    expect(gather([...rows, rows[0]], 1).error?.message).toMatch(/sort the input by node id/);
  });
});

const reading = fc.record(
  {
    point: fc.array(fc.double({ min: -9, max: 9, noNaN: true }), { minLength: 2, maxLength: 2 }),
    key: fc.constantFrom('a', 'b'),
    time: fc.nat(6000),
    weight: fc.constantFrom(0.1, 0.7),
    nodeId: fc.constantFrom('n', 'm'),
  },
  { requiredKeys: ['point'] },
);

test.prop([
  fc.array(
    fc.oneof(
      reading,
      reading.map(({ point }) => point),
    ),
    { maxLength: 40, size: 'max' },
  ),
  fc.constantFrom(1, 3, '1s'),
  fc.nat(40),
  fc.boolean(),
])('toNodes accounts for every reading, and resumes as if unbroken', (inputs, size, at, live) => {
  const options = { skipBad: true, live };
  const whole = gather(inputs, size, options);
  const counts = [
    ...whole.nodes.map((node) => node.probabilities.length),
    ...whole.skipped.map(({ count }) => count),
  ];
  expect(counts.reduce((sum, count) => sum + count, 0)).toBe(inputs.length);
  const checkpoint = storeFrom();
  const before = gather(inputs.slice(0, at), size, { ...options, checkpoint }, false);
  const after = gather(inputs.slice(at), size, {
    ...options,
    checkpoint: storeFrom(checkpoint.save()),
  });
  expect([...before.nodes, ...after.nodes]).toEqual(whole.nodes);
  expect([...before.skipped, ...after.skipped]).toEqual(whole.skipped);
});
