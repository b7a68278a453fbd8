// Dense nodes are thinned on their way into a summary, alike everywhere. All data is simulated.
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { defaultRealizations } from '../../lib/coreset/compress.js';
import { ArgumentCheck } from '../../lib/model/arguments.js';
import { SummaryKeeper } from '../../lib/summary/summaryKeeper.js';
import { clusterReadings, exactCost, pLloydPP, summaryFromBytes } from '../../pipelines/index.js';
import { fullSettings } from '../../pipelines/nats/job/settings.js';
import { PartitionSummary } from '../../pipelines/nats/worker/partitionSummary.js';
import { factsOf } from '../../pipelines/result.js';
import { keeperSettings } from '../../pipelines/summarize.js';
import { probi, probiJson, scratchFolder } from '../support/cli.js';
import { blobs, emitted, gaussian, lastOf, range } from '../support/streams.js';

const file = scratchFolder();
const sizesIn = ({ nodes }) => nodes.map(({ probabilities }) => probabilities.length);
const placesIn = (dimension: number) => range(4).map((at) => range(dimension).map(() => 2 * at));

function summaryOf(nodes, options = {}) {
  const keeper = new SummaryKeeper(keeperSettings(4, options), { closed: false, next() {} });
  for (const node of nodes) keeper.next(node);
  return keeper.snapshot();
}

test.each([
  { dimension: 3, nodeSize: 2000, count: 300 },
  { dimension: 50, nodeSize: 600, count: 100 },
])(
  'in $dimension columns, thinning moves the cost by less than 0.005',
  ({ dimension, nodeSize, count }) => {
    const nodes = blobs(placesIn(dimension), count, { nodeSize });
    const summary = summaryOf(nodes);
    expect(sizesIn(summary).at(-1)).toBeLessThan(nodeSize / 4);
    expect(factsOf(summary)).toMatchObject({ rows: count * nodeSize, weight: count });
    const [thinned, whole] = [summary, nodes].map((input) => lastOf([input], pLloydPP(4)));
    expect(lastOf(nodes, exactCost(thinned)).cost / whole.cost).toBeLessThan(1.005);
    expect(Math.abs(thinned.cost / whole.cost - 1)).toBeLessThan(0.005);
  },
);

test.each([
  [128, 1000, 128],
  [400, 3, 400],
  [6000, 3, 200],
  [6000, 50, 64],
])('late in a stream, a node of %i readings in %i columns keeps %i', (count, dimension, kept) => {
  expect(defaultRealizations(count, dimension, 1e4)).toBe(kept);
});

test('the published variants keep nodes whole, and so does a large bound', () => {
  const nodes = Array(100).fill(blobs(placesIn(50), 1, { nodeSize: 300 })[0]);
  for (const options of [{ variant: 'lammersen' }, { maxRealizations: 1e6 }]) {
    expect(new Set(sizesIn(summaryOf(nodes, options)))).toEqual(new Set([300]));
  }
});

test('the scale comes from the whole nodes', () => {
  const nodes = blobs(placesIn(2), 8, { nodeSize: 50 });
  const [thinned, whole] = [2, 50].map((maxRealizations) =>
    summaryOf(nodes, { standardize: true, maxRealizations }),
  );
  expect(thinned.scale).toHaveLength(2);
  expect(thinned.scale).toEqual(whole.scale);
});

test('a bound acts alike in code, the commands and a job, and `cost` ignores it', () => {
  const noise = gaussian(1);
  const rows = range(2000).map((row) => [(row < 1000 ? 0 : 9) + noise(), noise()]);
  const data = file('dense.csv', `x,y\n${rows.join('\n')}\n`);
  const options = { nodeSize: 100, maxRealizations: 5 };
  const flags = ['--node-size', 100, '--max-realizations', 5];
  const [{ centers, cost }] = emitted(clusterReadings(rows, 2, options));
  const result = probiJson(['cluster', data, '-k', 2, ...flags]);
  expect(result).toMatchObject({ centers, cost, rows: 2000, nodes: 20 });
  const watched = probi(['watch', '-', '-k', 2, ...flags], readFileSync(data)).stdout;
  expect(JSON.parse(watched.trimEnd().split('\n').at(-1)!)).toMatchObject({ cost, rows: 2000 });

  probi(['summarize', data, '-k', 2, ...flags, '-o', file('dense.probi')]);
  const settings = fullSettings(new ArgumentCheck('job'), { k: 2, ...options });
  const partition = new PartitionSummary({ settings, partitions: 1 } as any, 0);
  for (const row of rows) partition.intake.push(row);
  const saved = summaryFromBytes(readFileSync(file('dense.probi')));
  for (const summary of [saved, partition.conclude().summary]) {
    expect(sizesIn(summary)).toEqual(Array(20).fill(5));
    expect(factsOf(summary).rows).toBe(2000);
  }

  const exact = ['cost', data, '--centers', file('result.json', JSON.stringify(result))];
  expect(probiJson([...exact, ...flags])).toEqual(probiJson([...exact, '--node-size', 100]));
});
