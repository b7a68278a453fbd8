import { expect, it } from 'vitest';
import { columnOfNumbers } from '../../../pipelines/cli/resultText.js';
import { probi } from '../../support/cli.js';
import { blobs, csv } from '../dashboard/support.js';

const names = Array.from({ length: 40 }, (_, at) => `s${at}`);
const places = [{ 31: 30 }, { 7: -30 }, { 19: 30 }].map((change) =>
  Object.assign(Array(40).fill(0), change),
);

it('prints the columns that set the clusters of wide data apart, and counts the others', () => {
  const { stdout } = probi(['cluster', '-k', 3], csv(names.join(), blobs(places, 90)));
  const lines = stdout.split('\n');
  expect(lines[0].split(/ +/).slice(3, 6).sort()).toEqual(['s19', 's31', 's7']);
  expect(stdout).toContain('and 35 more columns, which --json prints');
  for (const trait of ['high s31', 'low s7', 'high s19']) expect(stdout).toContain(`  ${trait}\n`);
  expect(lines.length).toBeLessThan(15);
});

it('prints no long row of zeros beside a tiny value', () => {
  expect(probi(['cluster', '-k', 2], '0,0\n9,0.0004\n').stdout).toMatch(/ 0\n.* 0\.00040+\n/);
});

it('says what each k saves, also the first of the range', () => {
  const { stdout } = probi(['cluster', '-k', '2..3'], '0\n2\n100\n102\n');
  expect(stdout).toMatch(/saves\n2 +4 +98\.0% .*\n3 +2 +50\.0% /);
});

it('gives the error of a sampled cost, and calls only sampled shares estimates', () => {
  const input = csv('x,y', blobs([[0, 0]], 3000));
  const sampled = probi(['cluster', '-k', 2, '--size', 200], input).stdout;
  expect(sampled).toMatch(/est\. share[^]*Cost [\d,.]+ ± [\d.]+ \(estimated\)/);
  expect(probi(['cluster', '-k', 2, '--size', 5000], input).stdout).toMatch(
    /^cluster +share[^±]*\(exact\)/,
  );
});

it('shows a column that differs only by rounding as a constant one', () => {
  expect(columnOfNumbers([0.3, 0.1 + 0.2])).toEqual(columnOfNumbers([0.3, 0.3]));
});
