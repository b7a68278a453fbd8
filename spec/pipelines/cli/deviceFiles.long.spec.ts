// Simulated files in the shapes of real devices, each with one right answer.
import { describe, expect, it } from 'vitest';
import { probi, root, scratchFolder } from '../../support/cli.js';

const scratch = scratchFolder();

function clustered(name: string, ...flags: string[]) {
  const path = name.startsWith('/') ? name : `${root}fixtures/input/${name}`;
  const { stdout, stderr, status } = probi(['cluster', path, '-k', 1, '--json', ...flags]);
  return { ...(status === 0 && JSON.parse(stdout)), stdout, stderr };
}

const near = (...center: number[]) => [center.map((value) => expect.closeTo(value, 2))];
const USUAL = { rows: 5, skipped: 0, centers: near(21.5, 50), cost: expect.closeTo(11.683, 2) };
const says = (text: string) => ({ stderr: expect.stringContaining(text) });

describe('probi cluster', () => {
  it.each([
    ['mosquitto-v-compact.txt', '', { centers: near(50, 21.5), ...says('topic') }],
    ['mosquitto-v-compact.txt', '--key topic --columns temperature,humidity', {}],
    ['line-protocol.lp', '', { columns: ['temp', 'hum'] }],
    ['arduino-plotter.txt', '', { columns: ['temp', 'hum'] }],
    ['arduino-stamp.txt', '', {}],
    ['units-some.csv', '', {}],
    ['grafana-apostrophe.csv', '', { centers: near(-21.5, 50) }],
    ['first-unavailable.csv', '', { skipped: 6 }],
    ['sentinel.csv', '--missing -9999', { skipped: 2 }],
    ['epoch-swamps.csv', '', says('names them: ts')],
    ['compact-time.csv', '--columns temp,hum --time MESS_DATUM --node-window 1h', { nodes: 5 }],
    ['excel-serial.csv', '--time time --node-window 1h', says('--time-unit days')],
    ['excel-serial.csv', '--time time --node-window 1h --time-unit days', { nodes: 5 }],
    ['date-mdy-dots.csv', '--time time --date-order mdy', {}],
    ['newest-first.csv', '--time time --node-window 10m', { nodes: 5 }],
    ['cut-row.csv', '', { skipped: 1 }],
    ['nul-run-numeric.csv', '', says('NUL')],
    ['header-spaces-data-tabs.txt', '--columns temp,hum', {}],
  ])('reads %s %s', (name, flags, differences) => {
    const expected = { ...USUAL, ...differences };
    const result = clustered(name, ...flags.split(' ').filter(Boolean));
    // Five readings in one node cost a fifth.
    if (result.nodes === 1) result.cost *= 5;
    expect(result).toMatchObject(expected);
  });

  it('takes its width from the rows below a preamble', () => {
    const expected = { rows: 5, skipped: 0, centers: near(48.215, 11.5) };
    expect(clustered('preamble-numbers.plt', '--geo', '1,2')).toMatchObject(expected);
  });

  it('finds a name with two commas', () => {
    const result = clustered('two-commas.csv', '--columns', 'Temp, °C (unit 7, probe 2)');
    expect(result).toMatchObject({ rows: 3, centers: near(21.5) });
  });

  it.each([
    ['sentinel.csv', [], /-9999 in temp, hum .* --missing -9999/],
    ['date-mdy-dots.csv', ['--time', 'time'], /order dmy or --date-order mdy or --date-order ymd/],
  ])('names the flag for %s', (name, flags, message) => {
    expect(clustered(name, ...flags).stderr).toMatch(message);
  });

  it('gives the line that pipes a URL in', () => {
    const { status, stderr } = probi(['cluster', 'http://127.0.0.1/a.csv?b&c', '-k', 3]);
    expect(status).toBe(1);
    expect(stderr).toContain("curl -fsSL 'http://127.0.0.1/a.csv?b&c' | probi cluster - -k 3");
  });

  it.each([
    [{ centers: [[1710410520, 21.5, 50]], columns: ['ts', 'temp', 'hum'] }],
    [[[1710410520, 21.5, 50]]],
  ])('keeps to the columns of saved centers: %j', (saved) => {
    const centers = scratch('centers.json', JSON.stringify(saved));
    const data = `${root}fixtures/input/epoch-swamps.csv`;
    const { stdout } = probi(['cost', data, '--centers', centers, '--json']);
    expect(JSON.parse(stdout).cost).toBeCloseTo(362.44);
  });
});
