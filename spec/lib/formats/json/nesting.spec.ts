import { describe, expect, it } from 'vitest';
import { FEED, read, run } from '../harness.js';

const ROWS = [
  { x: 1, y: 2 },
  { x: 3, y: 4 },
];
const json = JSON.stringify;
const shown = ({ readings }: any) => readings.map(({ key = '', point }: any) => `${key}${point}`);

describe('records that lie deeper', () => {
  it.each([
    ['a.b', { status: 200, height: 5, a: { unit: 'C', b: ROWS } }],
    ['a', { height: 5, a: { x: [1, 3], y: [2, 4] }, units: { x: 'm' } }],
    ['.', { height: 5, x: [1, 3], y: [2, 4] }],
    ['log', { log: { '-N1': ROWS[0], '-N2': ROWS[1] } }],
    [
      'r.s.values',
      {
        r: [
          {
            id: 0,
            s: [
              {
                columns: ['x', 'y'],
                values: [
                  [1, 2],
                  [3, 4],
                ],
              },
            ],
          },
        ],
      },
    ],
    ['all.rows', { all: ROWS.map((row, id) => ({ id, rows: [row] })) }],
    ['body.data', { statusCode: 200, body: json({ data: ROWS }) }],
  ])('are found at %s', (records, document) => {
    for (const options of [{}, { columns: ['x', 'y'] }, { records }]) {
      expect(read(json(document, null, 1), options)).toMatchObject({
        points: [
          [1, 2],
          [3, 4],
        ],
        skipped: [],
      });
      expect(shown(run([json(document)], options))).toEqual(['1,2', '3,4']);
    }
  });

  it('are found in each of many messages, and inherit what is asked for', () => {
    const inputs = [7, 8].map((id) => ({ payload: json({ meta: { id }, a: { b: ROWS } }) }));
    for (const columns of [undefined, ['x', 'y'], ['a.b.x', 'a.b.y']]) {
      const result = run(inputs, { ...FEED, key: 'meta.id', columns });
      expect(shown(result)).toEqual(['71,2', '73,4', '81,2', '83,4']);
    }
  });

  it('are named where there are several places', () => {
    const text = json({ by: { shed: { a1: ROWS[0], a2: ROWS[1] }, barn: ROWS } });
    const message = /2 places; give `records: 'by.shed'` \(2\) or .*by.barn.*by\.\*.* for all/;
    expect(() => read(text)).toThrow(message);
    expect(() => read(text, { columns: ['x'] })).toThrow(message);
    expect(shown(read(text, { records: 'by.shed', key: '_key' }))).toEqual(['a11,2', 'a23,4']);
    expect(shown(read(text, { records: 'by.*', key: '_path' }))[2]).toBe('by.barn1,2');
    expect(() => read(text, { records: 'nope' })).toThrow(/no records at.*by.shed, by.barn/);
  });

  it('are told apart by the columns, and not hidden by a short list at the top', () => {
    const text = json({ alerts: [{ level: 3 }], site: { rows: ROWS } });
    expect(shown(read(text, { columns: ['x', 'y'] }))).toEqual(['1,2', '3,4']);
    expect(() => read(text)).toThrow(/alerts.*site.rows/);
  });

  it('leave alone the vectors and parts of ordinary records', () => {
    const line = json({ imu: { a: [1, 2], g: [3, 4] }, rx: { list: ROWS } });
    expect(shown(read(`${line}\n${line}`))).toEqual(['1,2,3,4', '1,2,3,4']);
    expect(shown(read(json({ inside: ROWS[0], outside: ROWS[1] })))).toEqual(['1,2,3,4']);
  });

  it('come of series whose times differ, with `hold`', () => {
    const text = json({
      x: [
        { ts: 3, value: 3 },
        { ts: 1, value: 1 },
      ],
      y: [{ ts: 2, value: '2' }],
    });
    expect(shown(read(text, { time: 'ts', hold: '5s' }))).toEqual(['1,2', '3,2']);
  });
});

describe('JSON in a string', () => {
  const text = ROWS.map((row) => json({ rssi: -80, body: json({ air: row }) })).join('\n');

  it('is read by path, and pointed out where other numbers are guessed', () => {
    expect(shown(read(text, { columns: ['body.air.y', 'rssi'] }))).toEqual(['2,-80', '4,-80']);
    const { columns, notes } = read(text);
    expect([columns, notes.at(-1)]).toEqual([['rssi'], expect.stringMatching(/body.air.x/)]);
  });
});

describe('records of several kinds', () => {
  it('are listed where they share only a little', () => {
    const text = ['a', 'b', 'c'].map((name) => json({ [name]: 1, link: 2 })).join('\n');
    expect(read(text).notes.at(-1)).toMatch(/warning.*\(a, link\), \(b, link\), \(c, link\)/);
  });
});
