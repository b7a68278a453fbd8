import { spawnSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { bin, probi, probiJson, root, scratchFolder } from '../../support/cli.js';
import { sum } from '../../support/streams.js';

const file = scratchFolder();
const fleet = join(root, 'fixtures/simulated-fleet.csv');
const flags = ['-k', 4, '--size', 50, '--key', 'device', '--node-size', 3];
const saved = file('fleet.probi');

beforeAll(() => void probiJson(['summarize', fleet, ...flags, '-o', saved]));

test('a saved summary clusters just as its data does, also from standard input', () => {
  const direct = probiJson(['cluster', fleet, ...flags]);
  expect(probiJson(['cluster', saved, '-k', 4])).toEqual(direct);
  expect(probiJson(['cluster'], readFileSync(saved))).toEqual(direct);
});

test('it serves any k up to its own', () => {
  expect(probiJson(['cluster', saved, '-k', 2]).centers).toHaveLength(2);
  expect(probi(['cluster', saved, '-k', 5])).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('up to 4'),
  });
});

test('summaries merge, in place too, and mix with data', () => {
  const total = file('total.probi', readFileSync(saved));
  expect(probiJson(['merge', total, saved, '-o', total])).toMatchObject({
    weight: 2640,
    rows: 7920,
    skipped: 80,
  });
  expect(probiJson(['cluster', total, fleet, ...flags]).weight).toBe(3960);
});

test('inspect shows the facts, and a coreset of at most N nodes with all the mass', () => {
  const { weight, nodes, coreset } = probiJson(['inspect', saved]);
  expect([weight, nodes, coreset.length]).toEqual([1320, 1320, 50]);
  expect(sum(coreset.map((node) => node.weight * sum(node.probabilities)))).toBeCloseTo(1320, 9);
  expect(coreset[0].points.map((point) => point.length)).toEqual([3, 3, 3]);
  expect(probi(['inspect', saved]).stdout).toContain('temperature, humidity, vibration');
});

test('a cut file or a mismatch is named, and harms no file', () => {
  const output = file('kept.probi', 'precious');
  const cut = file('cut.probi', readFileSync(saved).subarray(0, 500));
  const other = file('other.probi');
  probiJson(['summarize', fleet, ...flags, '--standardize', '-o', other]);
  expect(probi(['merge', saved, cut, '-o', output])).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('cut.probi: it is cut short'),
  });
  expect(probi(['merge', saved, other, '-o', output])).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(
      /scale: none in .*fleet.probi, but standardized in .*other.probi/,
    ),
  });
  expect(readFileSync(output, 'utf8')).toBe('precious');
});

test('summarize never replaces its input', () => {
  const data = file('data.csv', '1\n2\n');
  expect(probi(['summarize', data, '-k', 1, '-o', data]).status).toBe(2);
  expect(readFileSync(data, 'utf8')).toBe('1\n2\n');
});

test.skipIf(process.platform === 'win32')(
  'a write that fails halfway leaves the old file whole',
  () => {
    const output = file('old.probi', 'precious');
    const run = spawnSync(
      'sh',
      ['-c', 'ulimit -f 2; exec "$@"', 'sh', process.execPath, bin, 'merge', saved, '-o', output],
      { encoding: 'utf8' },
    );
    expect(run).toMatchObject({ status: 1, stderr: expect.stringContaining('cannot write') });
    expect(readFileSync(output, 'utf8')).toBe('precious');
    expect(readdirSync(dirname(output)).filter((name) => name.endsWith('.tmp'))).toEqual([]);
  },
);

test('a summary that a far later one makes forgotten is named, with both times', () => {
  const summaryAt = (name: string, time: string) => {
    const words = ['summarize', '-k', 1, '--time', 'time', '--half-life', '1h', '-o', file(name)];
    probiJson(words, `time,x\n${time},1.5\n`);
    return file(name);
  };
  const right = summaryAt('right.probi', '2025-01-01T00:00:00Z');
  const later = summaryAt('later.probi', '2025-01-01T05:00:00Z');
  const wrong = summaryAt('wrong.probi', '2099-01-01T00:00:00Z');
  const notesOf = (other: string) => probi(['merge', right, other, '-o', file('both')]).stderr;
  expect(notesOf(later)).not.toContain('warning');
  expect(notesOf(wrong)).toMatch(/warning: .*right.probi.*2025-01-01.*wrong.probi.*2099-01-01/);
});

test.each(['parquet', 'feather', 'xlsx'])('a summary mixes with data in a .%s file', (ending) => {
  const data = join(root, `fixtures/formats/fleet.${ending}`);
  const earlier = file('earlier.probi');
  const { rows } = probiJson(['summarize', data, '-k', 2, '-o', earlier]);
  expect(probiJson(['cluster', earlier, data, '-k', 2]).rows).toBe(2 * rows);
  expect(probiJson(['cluster', data, earlier, '-k', 2]).rows).toBe(2 * rows);
});

test.each(['parquet', 'feather', 'arrow', 'arrows', 'xlsx', 'zip', 'csv.zst'])(
  'an output does not replace a .%s file',
  (ending) => {
    const data = file(`monday.${ending}`, 'readings');
    expect(probi(['summarize', '-k', 2, '-o', data, fleet])).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('would replace what looks like data'),
    });
    expect(readFileSync(data, 'utf8')).toBe('readings');
  },
);
