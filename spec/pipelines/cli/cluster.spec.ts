import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { probi, probiJson, root, scratchFolder } from '../../support/cli.js';

const file = scratchFolder();
const fleet = join(root, 'fixtures/simulated-fleet.csv');
const byDevice = ['--key', 'device', '--node-size', 10];
const line = file('line.csv', 'x\n0\n1\n2\n10\n11\n12\n99\n');

describe('probi cluster', () => {
  test('prints the promised fields, and says what was left over', () => {
    const { stdout, stderr } = probi(['cluster', line, '-k', 2, '--node-size', 3, '--json']);
    expect(JSON.parse(stdout)).toMatchObject({
      k: 2,
      centers: [[1], [11]],
      weights: [1, 1],
      cost: expect.closeTo(4 / 3, 9),
      weight: 2,
      nodes: 2,
      rows: 6,
      skipped: 1,
      summarySize: 2,
      columns: ['x'],
      seed: 1,
    });
    expect(stderr).toContain('1 row left over');
  });

  test('prints a table by default, in which names cannot steer the terminal', () => {
    const { stdout } = probi(['cluster', '-k', 1], '{"a\\u001b[2J":1}\n{"a\\u001b[2J":1}\n');
    expect(stdout).toMatch(/^cluster +share +distance +a\\u001b\[2J\n +0 +100.0% +0 +1\n/);
  });

  test('notes when there are fewer centers than asked for', () => {
    expect(probi(['cluster', '-k', 3], '0\n0\n5\n5\n').stderr).toContain(
      'found 2 centers, fewer than the 3',
    );
  });

  test('suggests a k from a range', () => {
    const result = probiJson(['cluster', fleet, '-k', '2..8', ...byDevice]);
    expect(result).toMatchObject({ k: 4, suggested: 4, distinct: true });
    expect(result.curve.map(({ k }) => k)).toEqual([2, 3, 4, 5, 6, 7, 8]);
    expect(probi(['cluster', fleet, '-k', '2..8', ...byDevice]).stdout).toMatch(
      /\n4 .*← suggested\n/,
    );
  });

  test('says when no k stands out', () => {
    const evenlySpaced = [...Array(200).keys()].join('\n');
    expect(probiJson(['cluster', '-k', '1..6'], evenlySpaced).distinct).toBe(false);
    expect(probi(['cluster', '-k', '1..6'], evenlySpaced).stdout).toMatch(
      /No k stands out.*range may be too short/,
    );
  });

  test('forgets by event time', () => {
    const args = ['cluster', '-k', 1, '--weight', 'w', '--time', 't', '--half-life', '1s'];
    expect(probiJson(args, 'x,w,t\n0,3,0\n10,1,2\n')).toMatchObject({ centers: [[10]], cost: 7.5 });
  });
});

describe('probi cost', () => {
  test.each([[[]], [['--standardize']], [['--scale', '1,2,3']]])(
    'repeats the cost of a result that holds every node, in its space (%j)',
    (flags) => {
      const result = probiJson(['cluster', fleet, '-k', 4, ...byDevice, ...flags]);
      const exact = probiJson([
        'cost',
        fleet,
        ...byDevice,
        '--centers',
        file('result.json', JSON.stringify(result)),
      ]);
      expect(exact).toMatchObject({
        centers: result.centers,
        weights: result.weights,
        nodes: 400,
        rows: 4000,
      });
      expect(exact.cost).toBeCloseTo(result.cost, 6);
    },
  );

  test('takes its columns and geometry from the result', () => {
    const data = file('places.csv', 'height,lon,lat\n5,179,0\n6,-179,0\n7,-178,0\n');
    const result = probiJson(['cluster', data, '-k', 1, '--geo', 'lat,lon']);
    expect(result.centers).toEqual([[0, -179]]);
    const centers = file('geo.json', JSON.stringify(result));
    expect(probiJson(['cost', data, '--centers', centers]).cost).toBeCloseTo(3 * 111_195.08, 1);
    expect(probi(['cost', data, '--centers', centers, '--columns', 'lon,lat'])).not.toMatchObject({
      status: 0,
    });
  });

  test('takes a bare list of centers', () => {
    expect(probiJson(['cost', line, '--centers', file('bare.json', '[[1], [11]]')]).cost).toBe(92);
  });
});

describe('probi assign', () => {
  const centers = file('centers.json', '{"centers":[[0],[10]],"weights":[1,1],"costs":[1,2]}');

  test('prints a line for each node', () => {
    expect(probi(['assign', '--centers', centers], '3\n14\n').stdout).toBe(
      'node,cluster,distance,score\n1,0,3,3\n2,1,4,2\n',
    );
  });

  test('keeps keys as text', () => {
    const keys = ['=1+1', '@SUM(A1)', '-2', 'a,"b"', 'line\nbreak'];
    const input = keys.map((id) => JSON.stringify({ id, x: 0 })).join('\n');
    const lines = probi(['assign', '--centers', centers, '--key', 'id'], input).stdout.split('\n');
    expect(lines.slice(1, -1)).toEqual(
      ["'=1+1", "'@SUM(A1)", "'-2", '"a,""b"""', 'line\\u000abreak'].map((key) => `${key},0,0,0`),
    );
  });
});

test.each([
  [2, ['cluster', line], '-k is needed'],
  [2, ['cluster', line, '-k', 0], '-k must be an integer from 1 to 10000'],
  [2, ['cluster', line, '-k', '5..2'], 'a rising range'],
  [2, ['cluster', line, '-k', 2, '--sise', 5], 'Did you mean --size'],
  [2, ['cluster', line, '-k', 2, '--effort', 'most'], 'fast, default, high'],
  [2, ['cluster', line, '-k', 2, '--half-life', '10m'], 'needs --time'],
  [2, ['cluster', line, '-k', 2, '--scale', '0'], '--scale must be positive numbers'],
  [2, ['cluster', line, '-k', 2, '--scale', '1', '--standardize'], 'cannot be used together'],
  [2, ['cost', line], '--centers'],
  [1, ['cluster', file('absent.csv'), '-k', 2], 'absent.csv: no such file'],
  [1, ['cluster', file('empty.csv', ''), '-k', 2], 'nothing to cluster'],
  [1, ['cluster', file('ragged.csv', '1,2\n3,4\n5\n6,7\n'), '-k', 2], 'line 3'],
  [1, ['cost', line, '--centers', line], 'it is not JSON'],
  [
    1,
    ['assign', line, '--centers', file('y.json', '{"centers":[[1]],"columns":["y"]}')],
    'columns y, but the data in x',
  ],
  [
    1,
    [
      'cost',
      join(root, 'fixtures/summaries/v1-plain.probi'),
      '--centers',
      file('one.json', '[[1]]'),
    ],
    'a saved summary',
  ],
  [2, ['cluster', '-k', 2, '--report', line, fleet], 'would replace what looks like data'],
  [2, ['summarize', '-k', 2, '-o', line, fleet], 'would replace what looks like data'],
  [
    1,
    ['cost', line, '--centers', file('wide.json', '[[1, 2]]')],
    'dimension 1, but 2 was expected',
  ],
])('exits with %i and no stack trace (%#)', (status, args, message) => {
  const run = probi(args);
  expect(run).toMatchObject({ status, stdout: '', stderr: expect.stringContaining(message) });
  expect(run.stderr).not.toMatch(/\n\s+at /);
});
