import { from, lastValueFrom } from 'rxjs';
import { describe, expect, it } from 'vitest';
import { parseBatches } from '../../../../operators/parseBatches.js';
import { clusterReadings, clusterText } from '../../../../pipelines/cluster.js';
import { file, run, started, storeFrom } from '../harness.js';

const AT = Date.UTC(2024, 2, 14);
const ROWS = [
  { id: 2n ** 60n, at: new Date(AT), air: { temp: '21.50' }, hum: 50n, note: undefined },
  { id: 2n ** 60n, at: new Date(AT + 1), air: { temp: null }, hum: 49n, note: 'off' },
  { id: 7n, at: new Date(AT + 2), air: new Map([['temp', 19.5]]), hum: 48n, note: null },
];
const ROLES = { key: 'id', time: 'at' };

describe('objects', () => {
  it.each([undefined, ['air.temp', 'hum']])('are read with the columns %j', (columns) => {
    const { readings, skipped } = run(ROWS, { ...ROLES, columns });
    expect(readings).toMatchObject([
      { point: [21.5, 50], key: '1152921504606846976', time: AT, line: 1 },
      { point: [19.5, 48], key: '7', time: AT + 2, line: 3 },
    ]);
    expect(skipped).toMatchObject([{ cause: 'missing', line: 2, column: 'air.temp' }]);
  });

  it('may be arrays of values, pages of rows, vectors and decimals', () => {
    expect(run([[1, 2n], Float32Array.of(3, 4), [[5, '6']]]).points.join(' ')).toBe('1,2 3,4 5,6');
    const decimal = { toNumber: () => 0.5, toString: () => '0.5' };
    const page = [{ id: Uint8Array.of(1, 2), v: Int8Array.of(1, 2), d: decimal }];
    expect(run([page], { key: 'id' }).readings).toMatchObject([
      { key: '\\x0102', point: [1, 2, 0.5] },
    ]);
  });

  it('are copied while held, and belong to the source that began before them', () => {
    const { parser, readings } = started();
    const reused = { x: 0 };
    parser.push(file('', 'a.db'));
    for (const x of [1, 2]) parser.push(Object.assign(reused, { x }));
    parser.finish();
    expect(readings.map(({ point, source }) => source! + point)).toEqual(['a.db1', 'a.db2']);
  });

  it('go through a checkpoint while held', () => {
    const before = storeFrom();
    const { parser } = started({ ...ROLES, checkpoint: before });
    for (const input of [file(''), ROWS[0]]) parser.push(input);
    const { readings } = run(ROWS.slice(1), { ...ROLES, checkpoint: storeFrom(before.save()) });
    expect(readings).toEqual(run([file(''), ...ROWS], ROLES).readings);
  });

  it('stay messages where the payload is text', () => {
    const inputs = [
      { topic: 'a', payload: '{"payload":{"x":1}}', qos: 1 },
      { topic: 'b', payload: { x: 2 } },
    ];
    const { readings } = run(inputs, { keyFromTopic: true });
    expect(readings.map(({ key, point }) => key! + point)).toEqual(['a1', 'b2']);
  });

  it('are refused if they contain themselves', () => {
    const loop: Record<string, unknown> = { x: 1 };
    loop.self = loop;
    expect(() => run([{ x: 1 }, loop])).toThrow(/line 2: a record may be nested at most/);
  });

  it('reach the operators and ready pipelines, or are told the way', async () => {
    const { points } = await lastValueFrom(from(ROWS).pipe(parseBatches(ROLES)));
    expect(Array.from(points)).toEqual([19.5, 48]);
    const { centers } = await lastValueFrom(clusterText(ROWS, 2, { parse: ROLES }));
    expect(centers.map(String).sort()).toEqual(['19.5,48', '21.5,50']);
    await expect(lastValueFrom(clusterReadings(ROWS as never, 1))).rejects.toThrow(
      /item 1: .*clusterText\(rows, k, \{ parse: \{ columns \} \}\)/,
    );
  });
});
