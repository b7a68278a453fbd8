import { lastValueFrom, toArray } from 'rxjs';
import { beforeAll, expect, it } from 'vitest';
import { parse, toNodes, type UncertainNode } from '../../dist/pipelines/index.js';
import { fromFile } from '../../dist/pipelines/node.js';
import { runExperiment } from '../bench/paperExperiment.js';
import { dataPath, describeWithData } from '../support/needs.js';

/** The mean cost of P-LLOYD++ on all of CoverType, from the paper's Table 2. */
const PUBLISHED = { 10: 4.32e7, 20: 3.53e7, 30: 3.2e7 };

describeWithData("the paper's experiment on CoverType", () => {
  let nodes: UncertainNode[];
  beforeAll(async () => {
    const file = fromFile(dataPath('covtype.data.gz'));
    nodes = await lastValueFrom(file.pipe(parse(), toNodes(10), toArray()));
  });

  for (const [k, published] of Object.entries(PUBLISHED)) {
    it.each([
      // Single runs vary by 1%, which matters only where the margin is tight.
      ['p-lloyd++', 0.03, k === '10' ? 3 : 1],
      ['paper', 0.06, 1],
      ['lammersen', 0.06, 1],
    ] as const)(
      `at k = ${k}, %s is within %d of the paper`,
      { timeout: 600_000 },
      async (method, margin, runs) => {
        const { fullCost } = await runExperiment(nodes, { k: Number(k), method, runs });
        expect(Math.abs(fullCost.mean / published - 1)).toBeLessThan(margin);
      },
    );
  }
});
