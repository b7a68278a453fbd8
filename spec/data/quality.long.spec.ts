import { lastValueFrom } from 'rxjs';
import { expect, test } from 'vitest';
import {
  clusterReadings,
  mergeSummaries,
  pLloydPP,
  summaryFromBytes,
  summaryToBytes,
} from '../../pipelines/index.js';
import {
  costOn,
  excesses,
  loadNodes,
  p654Excesses,
  pollutedRows,
  SETS,
  summarize,
  worstCoresetError,
} from '../support/benchmarkSets.js';
import { probi, probiJson, scratchFolder } from '../support/cli.js';
import { dataPath, describeWithData } from '../support/needs.js';
import { lastOf, mean, range } from '../support/streams.js';

const file = scratchFolder();

describeWithData('quality on public data', () => {
  test('the command clusters CoverType, and its estimate is within 2% of the exact cost', () => {
    const input = [dataPath('covtype.data.gz'), '--node-size', 10];
    const { stdout, stderr } = probi(['cluster', ...input, '-k', 10, '--json']);
    const result = JSON.parse(stdout);
    expect(result).toMatchObject({ nodes: 58_101, weight: 58_101 });
    expect(stderr).toContain('2 rows left over');
    const { cost } = probiJson(['cost', ...input, '--centers', file('result.json', stdout)]);
    expect(cost).toBeLessThan(4.4e7);
    expect(Math.abs(result.cost / cost - 1)).toBeLessThan(0.02);
  });

  test.each(Object.entries(SETS))('%s comes close to the best known cost', async (_, set) => {
    const nodes = await loadNodes(set);
    for (const [k, best, allowed] of set.targets) {
      const found = excesses(nodes, k, best);
      expect(mean(found)).toBeLessThan(allowed);
      expect(Math.max(...found)).toBeLessThan(0.015);
    }
  });

  test.each(['s1', 'unbalance', 'WISDM'])('%s with wild rows keeps its centers', async (name) => {
    const { nodeSize, targets } = SETS[name];
    const [[k, best]] = targets;
    const nodes = await loadNodes(SETS[name]);
    const rows = pollutedRows(nodes, 1);
    const found = await lastValueFrom(clusterReadings(rows, k, { nodeSize, outliers: 0.001 }));
    expect(costOn(nodes, found.centers) / best).toBeLessThan(1.005);
  });

  test('high effort matches the records of p654', async () => {
    const found = await p654Excesses();
    expect(found).toHaveLength(21);
    expect(mean(found)).toBeLessThan(0.0005);
    expect(Math.max(...found)).toBeLessThan(0.003);
  });

  test('a coreset of CoverType errs by under 1%, and eight parts merge well', async () => {
    const nodes = await loadNodes(SETS.CoverType);
    expect(worstCoresetError(nodes, 10, 1)).toBeLessThan(0.01);
    const length = Math.ceil(nodes.length / 8);
    const parts = range(8).map((part) =>
      summaryToBytes(summarize(nodes.slice(part * length, (part + 1) * length), 10, 1)),
    );
    const merged = mergeSummaries(parts.map(summaryFromBytes));
    expect(merged.weight).toBe(58_101);
    expect(
      costOn(nodes, lastOf([merged], pLloydPP(10))) / SETS.CoverType.targets[0][1],
    ).toBeLessThan(1.01);
  });

  test('a range of k finds the 15 clusters of s1', () => {
    const over = (ks: string) =>
      probiJson(['cluster', dataPath('benchmarks/s1.data.gz'), '-k', ks]);
    expect(over('2..20')).toMatchObject({ suggested: 15, distinct: true });
    expect(over('2..10').distinct).toBe(false);
  });
});
