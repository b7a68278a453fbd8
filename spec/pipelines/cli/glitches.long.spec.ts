// What the commands make of glitches among three simulated states.
import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { createRandom } from '../../../lib/model/random.js';
import {
  assign,
  clusterReadings,
  pLloydPP,
  summaryFromBytes,
  uncertainNode,
} from '../../../pipelines/index.js';
import { lastValueFrom } from 'rxjs';
import { probi, probiJson, scratchFolder } from '../../support/cli.js';
import { expectStates, stateRows } from '../../support/glitches.js';
import { dataPath, describeWithData } from '../../support/needs.js';
import { lastOf } from '../../support/streams.js';

const file = scratchFolder();
const clean = stateRows(20_000);
const OUTLIERS = ['--outliers', '0.1%'];

/** Sets the temperature on these lines of the file, whose first is the header. */
const withGlitches = (glitches: Record<number, number>) =>
  clean.map(([temperature, humidity], row) => [glitches[row + 2] ?? temperature, humidity]);
const csv = (name: string, rows: number[][], header = 'temperature,humidity') =>
  file(name, `${header}\n${rows.join('\n')}\n`);
const lastLine = (text: string) => JSON.parse(text.trim().split('\n').at(-1)!);
const clustered = (rows: number[][], options = {}) =>
  lastValueFrom(clusterReadings(rows, 3, options));

describe('two temperatures of 65535', () => {
  const path = csv('two.csv', withGlitches({ 500: 65535, 9000: 65535 }));

  test('take a center, with a warning that names the lines and the flag', () => {
    const { stdout, stderr } = probi(['cluster', path, '-k', 3, '--json']);
    expect(JSON.parse(stdout).centers[2][0]).toBe(65535);
    expect(stderr).toMatch(/warning: .*65535.*lines 500, 9000 of .*two\.csv.*--outliers 0\.1%/);
  });

  test('are set aside by --outliers, and cost and assign agree', () => {
    const { stdout, stderr } = probi(['cluster', path, '-k', 3, ...OUTLIERS, '--json']);
    const result = JSON.parse(stdout);
    expectStates(result.centers);
    expect(stderr.match(/warning.*/g)).toEqual([expect.stringContaining('--missing 65535')]);
    expect(result.weight).toBe(20_000);
    expect(result.outlierWeight).toBeCloseTo(20, 6);
    const exact = probiJson(['cost', path, '--centers', file('two.json', stdout)]);
    expect(exact.outlierWeight).toBeCloseTo(20, 6);
    expect(exact.cost / result.cost).toBeCloseTo(1, 2);
    expect(lastOf([uncertainNode([[65535, 40]])], assign(result)).score).toBeGreaterThan(50_000);
  });

  test('leave a summary that was saved without the flag its states and its clean scale', async () => {
    probi(['summarize', path, '-k', 3, '--standardize', '-o', file('two.probi')]);
    const result = probiJson(['cluster', file('two.probi'), ...OUTLIERS]);
    expectStates(result.centers, 0.3);
    const { scale } = await clustered(clean, { standardize: true });
    expect(result.scale[0] / scale![0]).toBeCloseTo(1, 1);
  });
});

test('one temperature of 1e9 is set aside', async () => {
  expectStates((await clustered(withGlitches({ 77: 1e9 }), { outliers: 0.001 })).centers);
});

test('twenty fixes at (0, 0) get a warning, or with --outliers no center', () => {
  const rows = clean.map(([x, y], row) =>
    row % 1000 === 8 ? [0, 0] : [48 + x / 1e3, 11 + y / 1e3],
  );
  const call = ['cluster', csv('gps.csv', rows, 'lat,lon'), '-k', 3, '--geo', 'lat,lon'];
  expect(probi(call).stderr).toMatch(/\(0, 0\).*lines 10, 1010, 2010.* and more.*--outliers 0\.1%/);
  const { centers } = probiJson([...call, ...OUTLIERS]);
  expectStates(centers.map(([lat, lon]) => [1e3 * (lat - 48), 1e3 * (lon - 11)]));
});

test('watch warns once of 4294967295, and goes on from its checkpoint with --outliers', () => {
  const rows = withGlitches({ 3000: 4294967295 });
  const flags = ['-k', 3, '--half-life', 2000, '--every', 1000, '--no-follow'];
  const call = ['watch', file('feed.csv'), ...flags, '--checkpoint', file('feed.ckpt')];
  csv('feed.csv', rows.slice(0, 6000));
  expect(probi(call).stderr.match(/warning: .*line 3000 of.*--outliers/g)).toHaveLength(1);
  expect(probi(call).stderr).toContain('line 3000 of');
  csv('feed.csv', rows.slice(0, 9000));
  const { stdout } = probi([...call, ...OUTLIERS]);
  for (const line of stdout.trim().split('\n')) expectStates(JSON.parse(line).centers, 0.3);
  expect(lastLine(stdout).rows).toBe(9000);
});

describe('standardizing', () => {
  const standardize = true;
  const ratioToClean = async (options) => {
    const [one, other] = await Promise.all(
      [withGlitches({ 100: 6553.5 }), clean].map((rows) =>
        clustered(rows, { standardize, ...options }),
      ),
    );
    expectStates(one.centers, 0.3);
    return one.scale![0] / other.scale![0];
  };

  test.each([{ outliers: 0.001 }, { window: 4000 }, { halfLife: 700 }])(
    'with %j has the clean scale after a 6553.5',
    async (options) => expect(await ratioToClean(options)).toBeCloseTo(1, 2),
  );

  test('takes rounding noise for a constant', async () => {
    const rows = clean.slice(0, 3000).map((row, at) => [...row, at % 2 ? 0.3 : 0.1 + 0.2]);
    const { scale, centers } = await clustered(rows, { standardize });
    expect(scale![2]).toBe(1);
    expectStates(centers);
  });

  test('names a flickering column, and does not advise itself', () => {
    const random = createRandom(1);
    const rows = clean.slice(0, 1000).map(([x, y]) => [x, 1000 * y, random() < 0.5 ? 3.3 : 3.31]);
    const call = ['cluster', csv('volts.csv', rows, 'temperature,pressure,volts'), '-k', 3];
    expect(probi(call).stderr).toContain('consider --standardize');
    const { stderr } = probi([...call, '--standardize']);
    expect(stderr.match(/warning: .*/g)).toEqual([expect.stringMatching(/"volts" only flickers/)]);
  });
});

test('a 65535 inside a node of ten moves no score', async () => {
  const far = uncertainNode([[10, 40]]);
  const result = await clustered(withGlitches({ 2: 65535 }), { nodeSize: 10 });
  expect(lastOf([far], assign(result)).score).toBeCloseTo(8, 0);
  const nodes = [...clean.slice(0, 10), [-65535, 40], ...clean.slice(30, 40)];
  const bare = lastOf([...nodes.map((row) => uncertainNode([row])), far], assign(result.centers));
  expect(bare.score).toBeGreaterThan(4);
});

test('the frozen summary of version 2 keeps its share of outliers', () => {
  const bytes = readFileSync(
    new URL('../../../fixtures/summaries/v2-outliers.probi', import.meta.url),
  );
  const { centers, outlierWeight } = lastOf([summaryFromBytes(bytes)], pLloydPP(2));
  expect({ centers, outlierWeight }).toEqual({ centers: [[1], [11]], outlierWeight: 1 });
});

test('a bad share names the flag', () => {
  const { status, stderr } = probi(['cluster', '-k', 3, '--outliers', '5'], '1,2\n');
  expect([status, stderr]).toEqual([2, expect.stringContaining('--outliers must be a share')]);
});

test('missing values are counted in every column that lacks them', () => {
  const { stderr } = probi(['cluster', '-k', 1], 'a,b\n1,2\nNA,NA\n3,NA\n4,5\n');
  expect(stderr).toContain('2 rows with a missing value (2 in "b", 1 in "a")');
});

describeWithData('missing values in public data', () => {
  test('the note names the column that air quality mostly lacks', () => {
    const call = ['cluster', dataPath('sensors/air-quality.csv'), '-k', 3, '--missing', '-200'];
    expect(probi(call).stderr).toContain('(8,443 in "NMHC(GT)", ');
  });
});
