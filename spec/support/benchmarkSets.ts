import { readFileSync } from 'node:fs';
import { lastValueFrom, toArray } from 'rxjs';
import { createRandom } from '../../lib/model/random.js';
import {
  exactCost,
  mergeReduce,
  parse,
  pLloydPP,
  probiReduce,
  realizations,
  toNodes,
} from '../../pipelines/index.js';
import { fromFile } from '../../pipelines/node.js';
import { defaultSize } from '../../pipelines/summarize.js';
import { dataPath } from './places.js';
import { lastOf, range } from './streams.js';

/** Public data sets, with the best cost known for each k and the mean excess that we allow. */
export const SETS = {
  CoverType: {
    files: ['covtype.data.gz'],
    nodeSize: 10,
    targets: [
      [10, 4.32101e7, 0.005],
      [20, 3.46959e7, 0.005],
      [30, 3.09013e7, 0.007],
    ],
  },
  s1: { files: ['benchmarks/s1.data.gz'], nodeSize: 1, targets: [[15, 1.690555e8, 0.007]] },
  a3: { files: ['benchmarks/a3.data.gz'], nodeSize: 1, targets: [[50, 1.307567e7, 0.007]] },
  unbalance: {
    files: ['benchmarks/unbalance.data.gz'],
    nodeSize: 1,
    targets: [[8, 2.95803e7, 0.007]],
  },
  birch1: {
    files: ['benchmarks/birch1.data.gz'],
    nodeSize: 1,
    targets: [[100, 2.753876e9, 0.007]],
  },
  WISDM: {
    files: range(4).map((index) => `sensors/wisdm-160${index}.txt.gz`),
    nodeSize: 10,
    columns: [4, 5, 6],
    targets: [[18, 102483.2, 0.007]],
  },
};

export const SEEDS = [1, 2, 3, 4, 5];

export const loadNodes = ({ files, nodeSize, columns }: any) =>
  lastValueFrom(
    fromFile(files.map(dataPath)).pipe(parse({ columns }), toNodes(nodeSize), toArray()),
  );

export const costOn = (nodes, centers): number => lastOf(nodes, exactCost(centers)).cost;

export const summarize = (nodes, k, seed, size = defaultSize(k)) =>
  lastOf(nodes, mergeReduce(size, probiReduce(k), { seed }));

/** For each seed, how far the streamed centers' exact cost lies above the best known. */
export const excesses = (nodes, k, best) =>
  SEEDS.map(
    (seed) => costOn(nodes, lastOf([summarize(nodes, k, seed)], pLloydPP(k, { seed }))) / best - 1,
  );

export async function p654Excesses() {
  const nodes = await loadNodes({ files: ['benchmarks/p654.csv'], nodeSize: 1 });
  const records = readFileSync(dataPath('benchmarks/p654.best-known.csv'), 'utf8')
    .trim()
    .split('\n');
  return records.slice(1).map((line) => {
    const [k, best] = line.split(',').map(Number);
    return lastOf([nodes], pLloydPP(k, { effort: 'high' })).cost / best - 1;
  });
}

/** The worst cost error of the stream's coreset of 200 k nodes: its own solution, and 19 other sets of centers. */
export function worstCoresetError(nodes, k, seed) {
  const random = createRandom(seed);
  const coreset = probiReduce(k)(summarize(nodes, k, seed, 200 * k).nodes, {
    size: 200 * k,
    random,
  });
  const draw = () => nodes[Math.floor(random() * nodes.length)];
  const rivals = range(19).map((index) =>
    index % 2
      ? lastOf([range(30 * k).map(draw)], pLloydPP(k, { effort: 'fast' })).centers
      : range(k).map(() => realizations(draw())[0]),
  );
  const own = lastOf([coreset], pLloydPP(k, { seed })).centers;
  return Math.max(
    ...[own, ...rivals].map((centers) =>
      Math.abs(costOn(coreset, centers) / costOn(nodes, centers) - 1),
    ),
  );
}

/** The rows of the nodes, with one in 2,000 replaced by values of 10 to a million times the largest. */
export function pollutedRows(nodes, seed: number): number[][] {
  const random = createRandom(seed);
  const rows: number[][] = nodes.flatMap(realizations);
  const largest = rows.reduce((most, row) => Math.max(most, ...row.map(Math.abs)), 0);
  for (let count = 0; count < rows.length / 2000; count++) {
    const at = Math.floor(random() * rows.length);
    rows[at] = rows[at].map(() => Math.round(wildValue(random, 10 * largest, 1e6 * largest)));
  }
  return rows;
}

/** Of either sign, from `least` to `most`, and even on a logarithmic axis. */
export const wildValue = (random: () => number, least = 1e3, most = 1e150) =>
  (random() < 0.5 ? -1 : 1) * least * (most / least) ** random();
