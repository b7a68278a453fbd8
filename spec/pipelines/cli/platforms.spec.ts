import { describe, expect, it } from 'vitest';
import { probi, probiJson } from '../../support/cli.js';

const command = (line: string) => ['cluster', '-k', 1, ...`fixtures/input/${line}`.split(' ')];

function expectShed(line: string) {
  const { centers, columns, cost, rows, skipped } = probiJson(command(line));
  const at = (name: RegExp) => centers[0][columns.findIndex((one: string) => name.test(one))];
  expect({ rows, skipped, width: columns.length }).toEqual({ rows: 5, skipped: 0, width: 2 });
  expect(at(/temp/)).toBeCloseTo(21.5);
  expect(at(/hum/)).toBeCloseTo(50);
  expect(cost).toBeCloseTo(11.683, 3);
}

describe('what platforms export', () => {
  it.each([
    'long-influx.csv',
    'thingsboard.json --columns temp,hum --time ts',
    'one-field-a-message.jsonl --columns temp,hum --key id --time time --hold 30s',
    'nested-columns.json --columns hourly.temp,hourly.hum',
    'nested-envelope-meta.json --columns temp,hum',
    'nested-envelope-meta.json',
    'keyed-by-id.json',
    'mosquitto-json.jsonl --columns payload.temp,payload.hum',
  ])('is read: %s', expectShed);

  it.each([
    ['long-ha.csv', '--metric entity_id --value state --time last_changed'],
    ['senml.json', '--metric n --value v'],
    ['name-value-list.jsonl', '--metric kind --value value --key node'],
    ['topic-per-metric.txt', '--metric 1 --value 2'],
  ])('is refused with the flags that read it: %s', (name, flags) => {
    const { status, stderr } = probi(command(name));
    expect([status, stderr]).toEqual([1, expect.stringContaining(`give ${flags};`)]);
    expectShed(`${name} ${flags}`);
  });

  it('has its sets of fields listed, where no record has them all', () => {
    const { status, stderr } = probi(command('mixed-devices.jsonl'));
    const sets = '(temperature, humidity, battery, linkquality), (power, voltage, linkquality)';
    expect([status, stderr]).toEqual([1, expect.stringContaining(sets)]);
  });
});
