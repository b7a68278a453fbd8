// A meter that changes between W and kW must mean the same in every run.
import { describe, expect, it } from 'vitest';
import { probi, probiJson, scratchFolder } from '../../support/cli.js';

const file = scratchFolder();
const IN_WATTS = ['500 W', '700 W', '900 W', '2 kW'];
const IN_KILOWATTS = ['0.5 kW', '0.7 kW', '0.9 kW', '2000 W'];

describe.each([
  ['a table', (values) => ['power', ...values], []],
  [
    'one metric a row',
    (values) => ['name,value', ...values.map((value) => `power,${value}`)],
    ['--metric', 'name', '--value', 'value'],
  ],
])('units in %s', (_, linesOf, flags) => {
  const data = (name, values) => file(name, `${linesOf(values).join('\n')}\n`);
  const baseline = (values) =>
    probiJson(['cluster', data('baseline.csv', values), '-k', 2, ...flags]);

  it('are remembered by a result, and later data is converted to them', () => {
    const result = baseline(IN_WATTS);
    expect(result).toMatchObject({ cost: 400, input: { units: ['power=W'] } });
    const centers = file('centers.json', JSON.stringify(result));
    const later = data('later.csv', IN_KILOWATTS);
    expect(probiJson(['cost', later, '--centers', centers]).cost).toBe(400);
    const other = probi(['cost', data('volts.csv', ['1 V', '2 V', '3 V']), '--centers', centers]);
    expect(other.stderr).toMatch(/"1 V" cannot be converted.* W/);
  });

  it('keep summaries apart until the flag gives them the same', () => {
    const saved = (name, values, ...more) => {
      const call = ['summarize', data(`${name}.csv`, values), '-k', 2, ...flags, ...more];
      expect(probi([...call, '-o', file(`${name}.probi`)]).status).toBe(0);
      return file(`${name}.probi`);
    };
    const monday = saved('monday', IN_WATTS);
    const refused = probi(['cluster', monday, saved('tuesday', IN_KILOWATTS)]);
    expect(refused.stderr).toMatch(/do not match in units: power=W in .* power=kW in/);
    const alike = saved('tuesday', IN_KILOWATTS, '--units', 'power=W');
    expect(probiJson(['cluster', monday, alike]).cost).toBe(800);
  });

  it('are in the lines and the summary of a watcher', () => {
    const call = ['watch', data('feed.csv', IN_WATTS), '--no-follow', '-k', 2, ...flags];
    const output = file('watched.probi');
    expect(probiJson([...call, '-o', output]).input.units).toEqual(['power=W']);
    expect(probiJson(['cluster', output]).input.units).toEqual(['power=W']);
  });
});

it('warns of a unit for a column that has none', () => {
  const { stderr } = probi(['cluster', '-k', 1, '--units', 'pwer=W'], 'power\n1 kW\n2 kW\n');
  expect(stderr).toContain('"pwer=W" of --units fits no column whose values have a unit');
});
