import { describe, expect, it } from 'vitest';
import { bytesOf, FEED, read, run } from '../formats/harness.js';

const table = (cells: string[]) => `n;x\n${cells.map((cell) => `1;${cell}\n`).join('')}`;
const json = (cells: string[]) => cells.map((x) => `${JSON.stringify({ n: 1, x })}\n`).join('');

describe.each([table, json])('numbers with units, in form %#', (form) => {
  const valuesOf = (cells: string[], options = {}) =>
    read(form(cells), options).points.map(([, x]) => x);

  it.each([
    [
      ['21.5 °C', '-3℃', '4 C'],
      [21.5, -3, 4],
    ],
    [
      ['21,5 %', '3,25 %'],
      [21.5, 3.25],
    ],
    [
      ['900 W', '1.1 kW', '0', '20 W'],
      [900, 1100, 0, 20],
    ],
    [
      ['30 s', '1.5 min', '500 ms', '2 s'],
      [30, 90, 0.5, 2],
    ],
    [
      ['12 µg/m³', '14 ug/m3'],
      [12, 14],
    ],
    [
      ['21C', '22C', '23C'],
      [21, 22, 23],
    ],
    [
      ['3 widgets', '4 widgets'],
      [3, 4],
    ],
    [
      ['$5', '$7.5'],
      [5, 7.5],
    ],
    [
      ['33.9°S', '48.2°N'],
      [-33.9, 48.2],
    ],
    [
      ["'-1.5", '2'],
      [-1.5, 2],
    ],
    [
      ['1 234,5 kWh', '2,5 MWh'],
      [1234.5, 2500],
    ],
    [
      ['1013 hPa', '1009 hPa', '1011 mbar', '0.998 bar'],
      [1013, 1009, 1011, 998],
    ],
    [
      ['12 m³', '12 m³'],
      [12, 12],
    ],
  ])('%j are %j', (cells, values) => expect(valuesOf(cells)).toEqual(values));

  it.each(['V DC', 'N m', 'µmol m-2 s-1', 'm s⁻¹', 'mmH2O', 'ppm CO2', '% r.H.', 'Vol.-%', 'lbs.'])(
    'may be in %s',
    (unit) => expect(valuesOf([`21.5 ${unit}`, `22 ${unit}`])).toEqual([21.5, 22]),
  );

  it.each([
    [['21 °C', '70 °F']],
    [['950', '951', '1.5 K']],
    [[...Array(300).fill('5 kW'), '7']],
    [[...Array(300).fill('5'), '7 kW']],
  ])('are refused where they cannot be converted: case %#', (cells) => {
    expect(() => valuesOf(cells)).toThrow(/column x: .*skipBad/);
  });

  it.each([
    [['1A', '2B', '3C']],
    [['4G', '5G', '4G']],
    [['3f2a', '4e1b']],
    [['1st', '2nd']],
    [['12 Main St.', '14 Main St.']],
    [['1 Jan.', '2 Jan.']],
  ])('are not seen in the names %j', (cells) => expect(read(form(cells)).columns).toEqual(['n']));

  it('keep their unit from file to file', () => {
    const inputs = [bytesOf(form(['5 W', '6 W'])), { payload: json(['1 kW']) }];
    expect(run(inputs).points.map(([, x]) => x)).toEqual([5, 6, 1000]);
  });

  it('are not dropped for a sensor that was off at first', () => {
    const cells = [...Array(9).fill('offline'), '1.5', '2.5'];
    expect(() => valuesOf(cells)).toThrow("`missing: 'offline'`");
    expect(valuesOf(cells, { missing: ['offline'] })).toEqual([1.5, 2.5]);
  });
});

it.each(['1,2\n3,4', '1 °C,2 °C\n3 °C,4 °C'])('takes depths for names above %j', (rows) => {
  for (const options of [{}, FEED]) {
    expect(run([`5cm,10cm\n${rows}`], options)).toMatchObject({
      columns: ['5cm', '10cm'],
      points: [
        [1, 2],
        [3, 4],
      ],
    });
  }
});

it('reads west as negative on the globe', () => {
  expect(read('a,b\n48.5 N,11.5 W\n1.5 S,2.5 E', { geo: ['a', 'b'] }).points).toEqual([
    [48.5, -11.5],
    [-1.5, 2.5],
  ]);
});

it("keeps a serial monitor's stamp as the last column", () => {
  const text = '10:00:00.000 -> x,y\n10:00:01.000 -> 1,2\n10:00:02.000 -> 3,4';
  expect(read(text, { time: 'stamp' }).readings[1]).toMatchObject({
    point: [3, 4],
    time: 36_002_000,
  });
});
