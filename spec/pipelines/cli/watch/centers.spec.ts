import { expect, it } from 'vitest';
import { probi, probiJson, scratchFolder } from '../../../support/cli.js';
import { publish, readings, startAedes } from '../../../support/mqtt.js';
import { linesOf, startWatch } from '../../../support/process.js';

const file = scratchFolder();
const fleet = 'fixtures/simulated-fleet.csv';

it('scores as probi assign does, with the flags that the result remembers, and learns nothing', () => {
  const flags = ['-k', 4, '--key', 'device', '--node-size', 10, '--standardize'];
  const baseline = probiJson(['cluster', fleet, ...flags]);
  const centers = ['--centers', file('fleet.json', JSON.stringify(baseline))];
  const lines = linesOf(probi(['watch', fleet, '--no-follow', '--every', 150, ...centers]).stdout);
  const scores = (all: any[]) =>
    all.map(({ node, cluster, score, pValue }) => [node, cluster, score, pValue]);
  const assigned = linesOf(probi(['assign', fleet, '--json', ...centers]).stdout);
  expect(scores(lines.filter(({ node }) => node))).toEqual(scores(assigned));
  const results = lines.filter((line) => line.centers);
  expect(results.map((line) => line.centers)).toEqual(Array(3).fill(baseline.centers));
  expect(results[2].cost / baseline.cost).toBeCloseTo(1, 9);
});

it('takes bare centers, and the last clustering among the lines of a watcher', () => {
  const centers = file('lines.jsonl', '{"centers":[[0],[9]]}\n{"node":1,"id":0}\n');
  for (const path of [centers, file('bare.json', '[[0],[9]]')]) {
    expect(
      linesOf(probi(['watch', '--centers', path], '1\n7\n50\n').stdout).slice(-2),
    ).toMatchObject([
      { node: 3, cluster: 1, distance: 41 },
      { centers: [[0], [9]], weights: [1, 2], cost: 44 },
    ]);
  }
});

it("passes over a broker's messages that lack the columns of the centers", async () => {
  const { url } = await startAedes();
  const baseline = { centers: [[0], [100]], columns: ['x'], input: { key: 'topic' } };
  const watcher = startWatch([url, '--centers', file('x.json', JSON.stringify(baseline))]);
  await watcher.says(/connected/);
  await publish(url, [['plant/status', '{"uptime":5}'], ...readings(1, 2)]);
  await watcher.sees(1);
  expect(watcher.lines[0]).toMatchObject({ node: 'plant/1', cluster: 1 });
});

it('goes on from the checkpoint of a run that learned', () => {
  const args = ['watch', '--checkpoint', file('learned.ckpt')];
  const centers = file('learned.json', probi([...args, '-k', 2], 'x\n0\n9\n').stdout);
  const { stdout, stderr } = probi([...args, '--centers', centers, '-k', 5], 'x\n8\n');
  expect(linesOf(stdout)).toMatchObject([{ node: 3, distance: 1 }, { nodes: 3 }]);
  expect(stderr).toContain('-k has no effect');
});

it.each([
  [[], 'x,y\n1,2\n', 2, '-k is needed, or --centers'],
  [['--centers', file('ab.json'), '-k', 1], 'a,b\n1,2\n', 2, 'has 2 centers'],
  [
    ['--centers', file('ab.json'), '-o', file('ab.json')],
    'a,b\n1,2\n',
    2,
    'would replace an input',
  ],
  [['--centers', file('ab.json')], 'x,y\n1,2\n', 1, 'the centers are in the columns a, b'],
  [['--centers', file('ab.json')], '', 1, 'no node'],
])('refuses %j with %j', (args, input, status, message) => {
  file('ab.json', '{"centers":[[0,0],[1,1]],"columns":["a","b"]}');
  expect(probi(['watch', ...args], input)).toMatchObject({
    status,
    stdout: '',
    stderr: expect.stringContaining(message),
  });
});
