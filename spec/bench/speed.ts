import { appendFileSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { costOn, loadNodes, SETS } from '../support/benchmarkSets.js';
import { gaussian, mean, range } from '../support/streams.js';
import {
  contest,
  isInstalled,
  median,
  nodeEntry,
  percent,
  printTable,
  probiEntry,
  pythonEntry,
  runOnce,
  type Entry,
} from './contest.js';

const PREFIX_ROWS = 20_000;

const folder = mkdtempSync(join(tmpdir(), 'probi-bench-'));
process.on('exit', () => rmSync(folder, { recursive: true }));

function written(name: string, content: string | Uint8Array) {
  writeFileSync(join(folder, name), content);
  return join(folder, name);
}

function simulated(name: string, rows: number, dimension: number) {
  const noise = gaussian(1);
  const centers = range(10).map(() => range(dimension).map(() => 50 + 10 * noise()));
  const row = (index: number) =>
    centers[Math.floor(index / 10) % 10].map((value) => (value + 3 * noise()).toFixed(3)).join();
  return written(name, range(rows).map(row).join('\n') + '\n');
}

const faiss = (file: string, k: number) =>
  pythonEntry('numpy.loadtxt + faiss', 'faiss', 'faiss', file, k);
const miniBatch = (file: string, k: number) =>
  pythonEntry('pandas + MiniBatchKMeans', 'pandas, sklearn', 'minibatch', file, k);
const probi = (file: string, k: number, nodeSize = 10) =>
  probiEntry('probi', file, '-k', k, '--node-size', nodeSize);

/** The first entry is ours. Every entry's centers are scored on the nodes of the file. */
async function race(title: string, file: string, nodeSize: number, entries: Entry[]) {
  const results = contest(entries);
  const nodes = await loadNodes({ files: [file], nodeSize });
  const figures = results.map(({ name, runs }) => ({
    name,
    seconds: median(runs.map((run) => run.seconds)),
    mebibytes: median(runs.map((run) => run.mebibytes)),
    cost: mean(runs.map((run) => costOn(nodes, run.centers))),
  }));
  const [ours] = figures;
  printTable(
    title,
    ['Route', 'Seconds', "probi's time over its", 'Peak MiB', "Cost over probi's"],
    figures.map(({ name, seconds, mebibytes, cost }, index) => [
      name,
      seconds.toFixed(2),
      index ? (ours.seconds / seconds).toFixed(2) : '',
      mebibytes.toFixed(0),
      index ? percent(cost / ours.cost - 1, 1) : '',
    ]),
  );
}

const blas = pythonEntry('the check of BLAS', 'numpy, threadpoolctl', 'blas', '-', 0);
if (isInstalled(blas))
  console.log(`BLAS of the Python peers: ${runOnce(blas, 0).blas.join(', ') || 'unknown'}\n`);

const bytes = gunzipSync(readFileSync(join(process.env.PROBI_DATA!, SETS.CoverType.files[0])));
const cover = written('covtype.csv', bytes);
await race('CoverType, k = 10, node size 10', cover, 10, [
  probi(cover, 10),
  faiss(cover, 10),
  miniBatch(cover, 10),
]);
await race('CoverType, k = 30, node size 10', cover, 10, [probi(cover, 30), faiss(cover, 30)]);
await race('CoverType, k = 10, node size 1', cover, 1, [probi(cover, 10, 1), faiss(cover, 10)]);

const prefix = written('prefix.csv', bytes.toString('latin1').split('\n', PREFIX_ROWS).join('\n'));
const npmPeers = ['skmeans', 'ml-kmeans'].map((name) => nodeEntry(name, name, prefix, 10));
await race(`The first ${PREFIX_ROWS} rows of CoverType, k = 10, node size 10`, prefix, 10, [
  probi(prefix, 10),
  ...npmPeers,
]);

for (const [rows, dimension] of [
  [3_000_000, 3],
  [100_000, 128],
]) {
  const file = simulated(`d${dimension}.csv`, rows, dimension);
  await race(`${rows} simulated rows of ${dimension} decimals, k = 10, node size 10`, file, 10, [
    probi(file, 10),
    faiss(file, 10),
  ]);
}

const inMemory = contest(
  [
    nodeEntry('toNodes(10), mergeReduce', 'summarize', cover, 10),
    pythonEntry('MiniBatchKMeans.partial_fit', 'sklearn', 'partial_fit', cover, 10),
  ],
  3,
).map(({ name, runs }) => ({ name, seconds: median(runs.flatMap((run) => run.passes)) }));
printTable(
  'CoverType rows already in memory, k = 10',
  ['Route', 'Seconds', "probi's time over its"],
  inMemory.map(({ name, seconds }, index) => [
    name,
    seconds.toFixed(2),
    index ? (inMemory[0].seconds / seconds).toFixed(2) : '',
  ]),
);

const tenfold = written('tenfold.csv', '');
for (let copy = 0; copy < 10; copy++) appendFileSync(tenfold, bytes);
const [once, tenTimes] = contest([probi(cover, 10), probi(tenfold, 10)], 3);
printTable(
  'CoverType ten times over, k = 10, node size 10',
  ['Measure', 'Once', 'Ten times', 'Ratio'],
  [
    ['Seconds', 'seconds', 2],
    ['Peak MiB', 'mebibytes', 0],
  ].map(([name, field, digits]: any) => {
    const [small, large] = [once, tenTimes].map(({ runs }) =>
      median(runs.map((run) => run[field])),
    );
    return [name, small.toFixed(digits), large.toFixed(digits), (large / small).toFixed(2)];
  }),
);
