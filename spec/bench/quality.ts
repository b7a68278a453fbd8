// How close the centers and coresets come to the best known, on public data.
import {
  costOn,
  excesses,
  loadNodes,
  p654Excesses,
  pollutedRows,
  SEEDS,
  SETS,
  worstCoresetError,
} from '../support/benchmarkSets.js';
import { mean } from '../support/streams.js';
import { contest, FEW_ROUNDS, percent, printTable, runChosen } from './contest.js';
import { commandEntries, pythonEntry } from './entries.js';
import { bySize, scratchFile } from './inputs.js';
import { writeLines } from './simulatedInputs.js';

const figures = (found: number[]) => [percent(mean(found)), percent(Math.max(...found))];

async function centers() {
  const rows: (string | number)[][] = [];
  for (const [name, set] of Object.entries(SETS)) {
    const nodes = await loadNodes(set);
    for (const [k, best] of set.targets)
      rows.push([name, k, best, ...figures(excesses(nodes, k, best))]);
  }
  rows.push([
    'p654, high effort',
    '2 to 50',
    'published records',
    ...figures(await p654Excesses()),
  ]);
  printTable('Exact cost above the best known', ['Data', 'k', 'Best known', 'Mean', 'Worst'], rows);
}

async function coresets() {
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
}

async function glitches() {
  const rows: (string | number)[][] = [];
  let names: string[] = [];
  for (const [name, set] of Object.entries(SETS)) {
    const nodes = await loadNodes(set);
    const file = scratchFile(`${name}-polluted.csv`);
    writeLines(file, pollutedRows(nodes, 1).map(String));
    for (const [k, best] of set.targets) {
      const results = contest(
        [
          ...commandEntries(file, k, [...bySize(set.nodeSize), '--outliers', '0.1%']).slice(0, 1),
          pythonEntry('faiss', 'faiss, numpy', 'faiss', file, k),
          pythonEntry('MiniBatchKMeans', 'pandas, sklearn', 'minibatch', file, k),
        ],
        FEW_ROUNDS,
      );
      names = results.map((result) => result.name);
      const excess = ({ runs }) => mean(runs.map((run) => costOn(nodes, run.centers) / best - 1));
      rows.push([name, k, ...results.map(excess).map((share) => percent(share))]);
    }
  }
  printTable(
    'With 0.05% of the rows wild and --outliers 0.1%: cost on the clean data above the best known',
    ['Data', 'k', ...names],
    rows,
  );
}

await runChosen({ centers, coresets, glitches });
