/** A result remembers how its input was read. */
import { describe, expect, it } from 'vitest';
import { INPUT_SETTINGS, stillApplying } from '../../../pipelines/settings/inputSettings.js';
import { probi, probiJson, scratchFolder } from '../../support/cli.js';

const file = scratchFolder();
const rows = Array.from(
  { length: 24 },
  (_, at) => `d${at % 2};${1.7e9 + at};${at === 5 ? -200 : at},5;7`,
);
const data = file('data.csv', `device;time;x;y\n${rows.join('\n')}\n`);
const flags = '--key device --time time --node-window 6s --columns x --missing -200.5'.split(' ');
const result = probiJson(['cluster', data, '-k', 2, ...flags]);
const centers = file('result.json', JSON.stringify(result));

describe('the field input of a result', () => {
  it('spares cost and assign the flags', () => {
    const { input, ...released } = result;
    expect(input).toMatchObject({ key: 'device', nodeWindow: '6s' });
    const old = file('old.json', JSON.stringify(released));
    const { stdout, stderr } = probi(['assign', data, '--centers', centers]);
    expect(stdout).toBe(probi(['assign', data, '--centers', old, ...flags]).stdout);
    expect(stdout).toMatch(/^node,cluster,distance,score\nd0,/);
    expect(stderr).toContain('--key device');
    const counts = { nodes: result.nodes, rows: 23, skipped: 1, input };
    expect(probiJson(['cost', data, '--centers', centers])).toMatchObject(counts);
    expect(probiJson(['cost', data, '--centers', old])).toMatchObject({ nodes: 24 });
  });

  it('gives each JSON line the time and the source line of its node', () => {
    const [first] = probi(['assign', data, '--centers', centers, '--json']).stdout.split('\n');
    expect(JSON.parse(first)).toMatchObject({
      node: 'd0',
      time: 1.7e12 + 2000,
      line: 2,
      source: data,
    });
  });

  it('yields to flags', () => {
    const nodesWith = (...more: string[]) =>
      probiJson(['cost', data, '--centers', centers, ...more]).nodes;
    expect(nodesWith('--node-size', '1')).toBe(23);
    expect(nodesWith('--no-remembered')).toBe(24);
    const remembered = { time: ['t'], nodeWindow: '1s', lateness: '2s', geo: ['a', 'b'] };
    expect(stillApplying(remembered, { nodeSize: 3, columns: ['c'] })).toEqual({ time: ['t'] });
    expect(stillApplying({ skipBad: true }, { strict: true })).toEqual({});
    expect(stillApplying(remembered, { lateness: '9s' })).toHaveProperty('nodeWindow');
  });

  it('holds what shapes nodes, and nothing of the summary', () => {
    const names = INPUT_SETTINGS.map(({ name }) => name);
    expect(names).toEqual(expect.arrayContaining(['remainder', 'skipBad', 'encoding', 'header']));
    expect(names).not.toContain('halfLife');
  });

  it.each([
    [{ nodeSize: -1 }, '--node-size must be'],
    [{ later: 1 }, 'does not know'],
  ])('is refused as %j', (input, reason) => {
    const path = file('bad.json', JSON.stringify({ ...result, input }));
    const { status, stderr } = probi(['cost', data, '--centers', path]);
    expect([status, stderr]).toEqual([1, expect.stringContaining(reason)]);
  });
});
