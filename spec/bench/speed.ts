// Races probi against its peers, from a file to centers and on rows that are already in memory.
import { basename } from 'node:path';
import { mean } from '../support/streams.js';
import {
  contest,
  FEW_ROUNDS,
  isInstalled,
  median,
  percent,
  printTable,
  runChosen,
  runOnce,
  type Entry,
} from './contest.js';
import {
  commandEntries,
  duckDbEntry,
  libraryEntries,
  npmEntry,
  parquetEntry,
  pythonEntry,
} from './entries.js';
import {
  BY_WINDOW,
  bySize,
  coverType,
  coverTypeStart,
  coverTypeTenfold,
  exactCostOf,
  fleet,
  fleetJson,
  narrow,
  pixels,
  scratchFile,
  wide,
} from './inputs.js';

type Entrant = (file: string, k: number) => Entry | Entry[];

const faiss: Entrant = (file, k) => pythonEntry('numpy.loadtxt + faiss', 'faiss', 'faiss', file, k);
const faissOnFleet: Entrant = (file, k) =>
  pythonEntry('numpy.loadtxt of the numbers + faiss', 'faiss', 'faiss_fleet', file, k);
const miniBatch: Entrant = (file, k) =>
  pythonEntry('pandas + MiniBatchKMeans', 'pandas, sklearn', 'minibatch', file, k);
const npmPeers: Entrant = (file, k) =>
  ['skmeans', 'ml-kmeans'].map((name) => npmEntry(name, file, k));
const operators =
  (contestant: string): Entrant =>
  (file, k) =>
    libraryEntries("the README's six operators", contestant, file, k);

const asParquet =
  (flags: string[]): Entrant =>
  (file, k) =>
    parquetEntry(file, scratchFile(`${basename(file)}.parquet`), k, flags);

const medianOf = (runs: any[], field: string) => median(runs.flatMap((run) => run[field]));

/** Races the command against the others. All centers are scored on the command's nodes. */
function race(
  title: string,
  input: () => string,
  k: number,
  flags: string[],
  ...others: Entrant[]
) {
  return () => {
    const file = input();
    const entries = [
      ...commandEntries(file, k, flags),
      ...others.flatMap((other) => other(file, k)),
    ];
    const figures = contest(entries).map(({ name, runs }) => ({
      name,
      seconds: medianOf(runs, 'seconds'),
      cpuSeconds: medianOf(runs, 'cpuSeconds'),
      mebibytes: medianOf(runs, 'mebibytes'),
      cost: runs[0].centers && mean(runs.map(({ centers }) => exactCostOf(centers, file, flags))),
    }));
    const [ours] = figures;
    printTable(
      `${title}: \`-k ${k} ${flags.join(' ')}\``,
      ['Route', 'Seconds', "probi's time over its", 'CPU seconds', 'Peak MiB', "Cost over probi's"],
      figures.map(({ name, seconds, cpuSeconds, mebibytes, cost }, index) => [
        name,
        seconds.toFixed(2),
        index ? (ours.seconds / seconds).toFixed(2) : '',
        cpuSeconds.toFixed(2),
        mebibytes.toFixed(0),
        index && cost ? percent(cost / ours.cost - 1, 1) : '',
      ]),
    );
  };
}

/** Times only the passes over the rows. The peak is the whole process's, loading included. */
function raceInMemory(title: string, ours: Entrant) {
  return () => {
    const peer = pythonEntry(
      'MiniBatchKMeans.partial_fit',
      'sklearn',
      'partial_fit',
      coverType(),
      10,
    );
    const results = contest([ours(coverType(), 10), peer].flat(), FEW_ROUNDS);
    const seconds = results.map(({ runs }) => medianOf(runs, 'passes'));
    printTable(
      `${title}, k = 10, node size 10`,
      ['Route', 'Seconds', "probi's time over its", 'Peak MiB, with the rows'],
      results.map(({ name, runs }, index) => [
        name,
        seconds[index].toFixed(2),
        index ? (seconds[0] / seconds[index]).toFixed(2) : '',
        medianOf(runs, 'mebibytes').toFixed(0),
      ]),
    );
  };
}

function growth() {
  const entries = [coverType(), coverTypeTenfold()].map(
    (file) => commandEntries(file, 10, bySize(10))[0],
  );
  const results = contest(entries, FEW_ROUNDS);
  const row = (name: string, field: string, digits: number) => {
    const [once, tenTimes] = results.map(({ runs }) => medianOf(runs, field));
    return [name, once.toFixed(digits), tenTimes.toFixed(digits), (tenTimes / once).toFixed(2)];
  };
  printTable(
    'CoverType ten times over, k = 10, node size 10',
    ['Measure', 'Once', 'Ten times', 'Ratio'],
    [row('Seconds', 'seconds', 2), row('Peak MiB', 'mebibytes', 0)],
  );
}

const blas = pythonEntry('the check of BLAS', 'numpy, threadpoolctl', 'blas', '-', 0);
if (isInstalled(blas))
  console.log(`BLAS of the Python peers: ${runOnce(blas, 0).blas.join(', ') || 'unknown'}\n`);

const NARROW = '3,000,000 simulated rows of 3 decimals';
const FLEET = '2,000,000 simulated rows of time, device and 4 decimals, from 500 devices';

await runChosen({
  cover: race('CoverType', coverType, 10, bySize(10), faiss, miniBatch),
  'cover-k30': race('CoverType', coverType, 30, bySize(10), faiss),
  'cover-size1': race('CoverType', coverType, 10, bySize(1), faiss),
  'cover-start': race(
    'The first 20,000 rows of CoverType',
    coverTypeStart,
    10,
    bySize(10),
    npmPeers,
  ),
  d3: race(NARROW, narrow, 10, bySize(10), faiss),
  'd3-size1': race(NARROW, narrow, 10, bySize(1), faiss),
  d128: race('100,000 simulated rows of 128 decimals', wide, 10, bySize(10), faiss),
  fleet: race(FLEET, fleet, 10, BY_WINDOW, faissOnFleet),
  'fleet-json': race(`${FLEET}, as JSON Lines`, fleetJson, 10, BY_WINDOW, duckDbEntry),
  'parquet-cover': race('CoverType', coverType, 10, bySize(10), asParquet(bySize(10))),
  'parquet-d3': race(NARROW, narrow, 10, bySize(10), asParquet(bySize(10))),
  'parquet-fleet': race(FLEET, fleet, 10, BY_WINDOW, asParquet(BY_WINDOW)),
  pixels: race('60,000 simulated rows of 784 pixels', pixels, 100, bySize(1), faiss),
  'operators-cover': race('CoverType', coverType, 10, bySize(10), operators('operators')),
  'operators-fleet': race(
    FLEET,
    fleet,
    10,
    ['--key', 'device', ...bySize(10)],
    operators('operators-by-device'),
  ),
  // Only this build, since an earlier release may not take an array.
  'memory-array': raceInMemory(
    'CoverType in one Float64Array',
    (file, k) => libraryEntries('clusterReadings', 'array', file, k)[0],
  ),
  'memory-rows': raceInMemory('CoverType as JavaScript rows', (file, k) =>
    libraryEntries('toNodes(10), mergeReduce', 'rows', file, k),
  ),
  growth,
});
