import {
  excesses,
  loadNodes,
  p654Excesses,
  SEEDS,
  SETS,
  worstCoresetError,
} from '../support/benchmarkSets.js';
import { mean } from '../support/streams.js';
import { percent, printTable } from './contest.js';

const rows: (string | number)[][] = [];
const figures = (found: number[]) => [percent(mean(found)), percent(Math.max(...found))];

for (const [name, set] of Object.entries(SETS)) {
  const nodes = await loadNodes(set);
  for (const [k, best] of set.targets)
    rows.push([name, k, best, ...figures(excesses(nodes, k, best))]);
}
rows.push(['p654, high effort', '2 to 50', 'published records', ...figures(await p654Excesses())]);
printTable('Exact cost above the best known', ['Data', 'k', 'Best known', 'Mean', 'Worst'], rows);

const cover = await loadNodes(SETS.CoverType);
printTable(
  'Worst cost error of a coreset of CoverType, over 20 sets of centers',
  ['k', 'N', 'Mean of the seeds', 'Worst seed'],
  [10, 20, 30].map((k) => [
    k,
    200 * k,
    ...figures(SEEDS.map((seed) => worstCoresetError(cover, k, seed))),
  ]),
);
