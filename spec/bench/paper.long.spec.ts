import { spawnSync } from 'node:child_process';
import { describe, expect, it } from 'vitest';
import { root } from '../support/cli.js';
import { statistics } from './paperExperiment.js';

const paper = (...args: string[]) =>
  spawnSync(process.execPath, ['--import', 'tsx', 'spec/bench/paper.ts', ...args], {
    cwd: root,
    encoding: 'utf8',
    env: { ...process.env, INIT_CWD: root },
  });
const fleet = ['fixtures/simulated-fleet.csv', '--columns', 'temperature,humidity,vibration'];

describe('npm run paper', () => {
  it('knows mean, median and variance coefficient', () => {
    expect(statistics([1, 7, 1])).toEqual({
      mean: 3,
      median: 1,
      varianceCoefficient: Math.sqrt(12) / 3,
    });
    expect(statistics([4, 1, 2, 9]).median).toBe(3);
    expect(statistics([0]).varianceCoefficient).toBe(0);
  });

  it('prints each statistic for each method', () => {
    const { status, stdout } = paper(...fleet, '-k', '2,4', '--runs', '2', '--size', '50');
    expect(status).toBe(0);
    expect(stdout).toMatch(/Mean of 2 runs[^]*Median[^]*Variance coefficient/);
    for (const method of ['default', 'paper', 'lammersen', 'p-lloyd++']) {
      expect(stdout.split(`| ${method} `)).toHaveLength(1 + 2 * 3);
    }
    expect(stdout).not.toContain('NaN');
  });

  it.each([
    [['missing.csv'], 1, /missing\.csv/],
    [[...fleet, '--runs', '0'], 2, /positive integer/],
  ])('explains %j without a stack trace', (args, status, message) => {
    const result = paper(...args);
    expect(result).toMatchObject({ status, stderr: expect.stringMatching(message) });
    expect(result.stderr).not.toContain('    at ');
  });
});
