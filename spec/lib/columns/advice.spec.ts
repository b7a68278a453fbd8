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
      (columns) => parser.unitsOf(columns),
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

  it('knows devices by their turns alone, whatever their column is called', () => {
    const wideTable = (name: string, label: (row: number) => string) =>
      tableOf(`${name},y`, (row) => `${label(row)},${noise(row + 1) / 8}`);
    expect(warningsFor(wideTable('Zähler', (row) => 'abc'[row % 3]))).toContain("`key: 'Zähler'`");
    expect(warningsFor(wideTable('status', (row) => (row % 7 ? 'ok' : 'low')))).toBe('');
    expect(warningsFor(wideTable('remark', (row) => `note ${row % 45}`))).toBe('');
    expect(warningsFor(tableOf('u', (row) => ['ppm', 'Cel'][row % 2]))).toBe('');
  });

  it('prefers a column that is also named as one of devices', () => {
    const rows = Array.from(
      { length: 30 },
      (_, row) => `${'ab'[row % 2]},${'xyz'[row % 3]},1.5,2.5\n`,
    );
    expect(warningsFor(`side,device,x,y\n${rows.join('')}`)).toContain("`key: 'device'`");
  });

  it.each<[string, (row: number) => number]>([
    ['starts again for each device', (row) => 1.7e9 + (row % 20)],
    ['runs newest first', (row) => 1.7e9 - row],
  ])('points to a time that %s', (_, value) => {
    expect(warningsFor(tableOf('a', value))).toMatch(/"a" looks like a time/);
  });

  it('takes large numbers that go up and down for values', () => {
    expect(warningsFor(tableOf('a', (row) => 2.4e9 + noise(row)))).toBe('');
  });
});

describe('one metric a row, without the option', () => {
  const longTable = (labels: string[], header = '') =>
    header + [...labels, ...labels].map((label, row) => `${label},${noise(row) / 8}\n`).join('');
  const warningsOf = (text: string, options = {}) =>
    read(text, options).notes.filter((note) => note.includes('a metric in each row'));

  it.each([
    ['grid/a/U', 'grid/a/I', 'grid/b/U', 'grid/b/I'],
    ['a.Torque', 'b.Torque', 'a.Load', 'b.Load'],
    ['a/sensor/x/state', 'a/sensor/y/state', 'b/sensor/x/state', 'b/sensor/y/state'],
    ['shed/light', 'shed/co2'],
    ['co2', 'radon'],
  ])('gets a warning for labels such as %s and %s', (...labels) => {
    expect(warningsOf(longTable(labels))).toEqual([expect.stringContaining('may name')]);
  });

  it.each([
    ['plant/pump', 'plant/fan'],
    ['east/pump-1', 'east/pump-2', 'west/pump-1', 'west/pump-2'],
    ['shed/temp', 'barn/temp', 'shed/temperature'],
    ['temp/up/hall', 'temp/up/bath', 'temp/down/hall', 'temp/down/bath'],
    ['power-meter', 'pump'],
  ])('gets none for devices such as %s and %s', (...labels) => {
    expect(warningsOf(longTable(labels))).toEqual([]);
  });

  it('is refused whichever metric comes first, and a feed is warned once', () => {
    for (const text of [
      longTable(['shed/light', 'shed/temp', 'shed/hum']),
      longTable(['shed/temp', 'shed/light', 'shed/hum']),
    ]) {
      expect(() => read(text)).toThrow(/names a metric in each row/);
      expect(warningsOf(text, { live: true })).toHaveLength(1);
    }
  });
});

describe('records with different sets of fields', () => {
  it.each([
    'air co2=410 1749853800\nair dew=3 1749853800\n',
    '{"ts": 1749853800, "co2": 410}\n{"ts": 1749853801, "dew": 3}\n',
  ])('are not told to cluster their time: %j', (text) => {
    expect(() => read(text.repeat(2), { measurementsOnly: true })).toThrow('(co2), (dew);');
  });
});
