import { describe, expect, it } from 'vitest';
import { MAX_COLUMNS, MAX_LINE_BYTES } from '../../../lib/model/inputLimits.js';
import { bytesOf, FEED, read, run, started } from './harness.js';

const messages = (...payloads: string[]) =>
  payloads.map((payload) => ({ payload: bytesOf(payload) }));

describe('a feed', () => {
  it.each([
    [['1,2'], {}],
    [['1,2'], FEED],
    [['5'], { live: true }],
    [['x,y', '1,2'], {}],
    [['x;y', '1,5;2'], FEED],
    [['a,1,2'], { ...FEED, key: 1 }],
    [['device,t', 'a,1'], FEED],
    [['Title', 'id,x,y', ',m,m', 'a,1,2'], { ...FEED, columns: ['x'] }],
    [['[1,2]'], {}],
    [['{"x":1,"y":2}'], FEED],
    [['{"x":1,"y":null}'], { ...FEED, columns: ['x'] }],
  ])('has its first row read at once: %j with %j', (lines, options) => {
    for (const wrap of [
      String,
      (line: string) => bytesOf(`${line}\r`),
      (payload: string) => ({ payload }),
    ]) {
      const { parser, readings } = started(options);
      for (const line of lines) parser.push(wrap(line));
      expect(readings).toHaveLength(1);
    }
  });

  const noise = [
    'online',
    'a,b,c',
    '42',
    '1,abc',
    '7,',
    '{"x":',
    '{"up":5}',
    '{"s":"on"}',
    '"open',
    '[',
    '{',
    '[1,',
    '\0\xff',
    '{}',
  ];

  it.each(noise)('survives %j, first or later', (bad) => {
    for (const good of [
      ['1,2', '3,4', '5,6'],
      ['[1,2]', '[3,4]', '[5,6]'],
      ['{"x":1,"y":2}', '{"x":3,"y":4}', '{"x":5,"y":6}'],
    ]) {
      const lines = [bad, good[0], good[1], bad, good[2]];
      for (const inputs of [lines, messages(...lines), [bytesOf(`${lines.join('\n')}\n`)]]) {
        const { parser, readings } = started(FEED);
        for (const input of inputs) parser.push(input);
        expect(readings.map(({ point }) => point).join(' ')).toBe('1,2 3,4 5,6');
      }
    }
  });

  it.each([{}, { columns: ['Temp', 'RH'] }])(
    'passes over titles and units as a file does: %j',
    (asked) => {
      const lines = [
        '"TOA5","North","CR1000","1234","CR1000.Std.27","CPU:met.CR1","5678","Hourly"',
        '"TIMESTAMP","RECORD","Temp","RH"',
        '"TS","RN","Deg C","%"',
        '"","","Avg","Smp"',
        '"2024-03-14 10:00:00",0,17.3,67',
        '"2024-03-14 11:00:00",1,17.9,65',
      ];
      const { points, skipped, notes } = run(lines, { ...FEED, ...asked });
      expect(points).toEqual(read(lines.join('\n'), asked).points);
      expect(skipped).toEqual([]);
      expect(notes).toContain('passed over lines 1, 3, 4, above the data');
      expect(run([...lines, lines[2]], { ...FEED, ...asked }).skipped).toHaveLength(1);
    },
  );

  it('trusts a word and a lone number only if the word is a column asked for', () => {
    expect(run(['online', '42', '1,2', '3,4'], FEED).points.join(' ')).toBe('1,2 3,4');
    const { parser, readings } = started({ ...FEED, columns: ['x'] });
    for (const line of ['x', '100']) parser.push(line);
    expect(readings).toMatchObject([{ point: [100] }]);
  });

  it('waits a few rows for a column that starts with NA', () => {
    expect(run(['x,y', '1,NA', '2,NA', '3,4'], FEED).points).toEqual([[3, 4]]);
  });

  it('reports noise even if no row ever comes', () => {
    const { parser, skipped } = started(FEED);
    for (let count = 0; count < 1000; count++) parser.push('no signal');
    expect(skipped.length).toBeGreaterThan(900);
  });

  it('names the columns there for each row that lacks the one asked for', () => {
    const { parser, skipped } = started({ ...FEED, columns: ['z'] });
    for (const line of ['x,y', '1,2', '3,4']) parser.push(line);
    expect(skipped.map(({ message }) => message)).toEqual([
      'line 2: there is no column "z"; the columns are x, y',
      'line 3: there is no column "z"; the columns are x, y',
    ]);
  });
});

describe('messages', () => {
  it('may each have their own format', () => {
    const payloads = [
      '{"x":1,"y":2}',
      '3,4',
      '[5,6]',
      '7;8',
      '{\n"y":10,\n"x":9}',
      'y,x\n12,11\n14,13',
      '[[15,16],[17,18]]',
    ];
    const { points, skipped } = run(messages(...payloads), FEED);
    expect(points.flat()).toEqual(Array.from({ length: 18 }, (_, index) => index + 1));
    expect(skipped).toEqual([]);
  });

  it('keep the layout of the first, key and all', () => {
    const { readings } = run(messages('{"id":"a","x":1}', 'b,2', '["c",3]'), {
      ...FEED,
      key: 'id',
    });
    expect(readings.map(({ key, point }) => key! + point)).toEqual(['a1', 'b2', 'c3']);
  });

  it.each([
    { preferredColumns: ['x', 'y'] },
    { columns: ['x', 'y'] },
    { geo: ['x', 'y'] as const },
  ])('without names are read only if their order is beyond doubt: %j', (asked) => {
    const after = (first: string) => run(messages(first, '1,2', '[1,2]'), { ...FEED, ...asked });
    expect(after('{"x":1,"y":2}').points.join(' ')).toBe('1,2 1,2 1,2');
    for (const first of ['{"y":2,"x":1}', '{"id":"a","y":2,"x":1}']) {
      const { points, skipped } = after(first);
      expect(points).toEqual([[1, 2]]);
      expect(skipped.map(({ message }) => message)).toEqual(
        Array(2).fill(expect.stringMatching(/columns are x, y, but the first record has y, x$/)),
      );
    }
    expect(run(messages('y,x', '2,1'), { ...FEED, ...asked }).points).toEqual([[1, 2]]);
  });

  it('with names keep to the preferred order after rows without', () => {
    const options = { ...FEED, preferredColumns: ['x', 'y'] };
    const { points } = run(messages('1,2', '{"y":2,"x":1}'), options);
    expect(points.join(' ')).toBe('1,2 1,2');
  });

  it('have a header for each topic, and the topic as the key', () => {
    const inputs = ['a x,y', 'b y,x', 'a 1,2', 'b 4,3', 'a 5,6'].map((text) => ({
      topic: text[0],
      payload: text.slice(2),
    }));
    const { readings } = run(inputs, { ...FEED, keyFromTopic: true });
    expect(readings.map(({ key, point }) => key! + point)).toEqual(['a1,2', 'b3,4', 'a5,6']);
  });

  it('are named in errors', () => {
    expect(() => run([{ payload: '1,2' }, { topic: 'plant/a', payload: '3,x' }])).toThrow(
      /^plant\/a, line 1, column 2/,
    );
    expect(() => run([42 as never])).toThrow(/item 1: expected bytes, a string or a message/);
  });
});

describe('limits', () => {
  it('refuses an endless line as soon as it is too long', () => {
    const { parser } = started();
    const chunk = new Uint8Array(2 ** 20).fill(49);
    const feed = () => {
      for (let sent = 0; sent <= MAX_LINE_BYTES; sent += chunk.length) parser.push(chunk);
    };
    expect(feed).toThrow('line 1: the line is longer than 16 MiB');
  });

  it('skips such a line and goes on', () => {
    const text = `1,2\n${'9'.repeat(MAX_LINE_BYTES + 1)}\r\n3,4`;
    for (const input of [text, bytesOf(text)]) {
      expect(run([input], FEED)).toMatchObject({
        readings: [{ line: 1 }, { line: 3 }],
        skipped: [{ line: 2 }],
      });
    }
  });

  it('reads a JSON array that is longer than a line may be', () => {
    const record = JSON.stringify({ id: 'é€'.repeat(200), x: 1 });
    const { readings } = read(`[${Array(18_000).fill(record)}]`, { key: 'id' });
    expect(readings).toHaveLength(18_000);
    expect(new Set(readings.map(({ key }) => key)).size).toBe(1);
  });

  it('reads wide rows, up to the limit on columns', () => {
    const row = (width: number) => `${Array(width).fill('1.5')}\n`;
    expect(read(row(20_000).repeat(2)).points[1]).toHaveLength(20_000);
    expect(() => read(row(MAX_COLUMNS + 1))).toThrow(/at most 100000 columns/);
    expect(() => read(`[${row(MAX_COLUMNS + 1)}]`)).toThrow(/at most 100000 columns/);
  });

  it('says what a file is that is no text', () => {
    expect(() => read('PK\x03\x04\x14\0')).toThrow(/zip archive or a spreadsheet/);
    expect(() => read('a,b\nc,d')).toThrow(/no column of numbers/);
  });
});
