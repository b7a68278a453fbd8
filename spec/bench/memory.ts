// Races kMedian against ml-kmeans and skmeans on simulated rows in memory, by CPU time.
import { kmeans } from 'ml-kmeans';
import { createRequire } from 'node:module';
import { createRandom } from '../../lib/model/random.js';
import { here, median, printTable, runChosen } from './contest.js';
import { pathToFileURL } from 'node:url';

const skmeans = createRequire(import.meta.url)('skmeans');
const { kMedian } = await import(pathToFileURL(here('../../dist/pipelines/index.js')).href);

/** Each gives centers, and labels every row on the way. */
const CONTESTANTS: Record<string, (rows: number[][], k: number, seed: number) => number[][]> = {
  kMedian: (rows, k, seed) => kMedian(rows, k, { seed }).centers,
  'ml-kmeans': (rows, k, seed) => kmeans(rows, k, { seed }).centroids,
  skmeans: (rows, k) => skmeans(rows, k, 'kmpp').centroids,
};

/** `apart` is the deviation of the clusters' middles. Far apart, k-means needs only a few steps. */
const KINDS = [
  { name: 'Far apart', k: 3, columns: 2, apart: 30 },
  { name: 'Skewed', k: 5, columns: 4, apart: 5, isSkewed: true },
  { name: 'Touching', k: 10, columns: 8, apart: 4 },
  { name: 'Wide', k: 5, columns: 50, apart: 2 },
];
type Kind = (typeof KINDS)[number];

/** Clusters of unequal size and width. */
function simulatedRows(count: number, { k, columns, apart, isSkewed }: Kind) {
  const random = createRandom(count);
  const normal = () => Math.sqrt(-2 * Math.log(1 - random())) * Math.cos(2 * Math.PI * random());
  const noise = isSkewed ? () => Math.exp(normal()) : normal;
  const middles = Array.from({ length: k }, () =>
    Array.from({ length: columns }, () => apart * normal()),
  );
  return Array.from({ length: count }, () => {
    const cluster = Math.floor(k * random() ** 1.5);
    return middles[cluster].map((middle) => middle + (1 + cluster / k) * noise());
  });
}

function costOf(rows: number[][], centers: number[][]) {
  let cost = 0;
  for (const row of rows) {
    let least = Infinity;
    for (const center of centers) {
      let squares = 0;
      for (let at = 0; at < row.length; at++) squares += (row[at] - center[at]) ** 2;
      if (squares < least) least = squares;
    }
    cost += Math.sqrt(least);
  }
  return cost;
}

function measure(count: number, rounds: number, kind: Kind) {
  const rows = simulatedRows(count, kind);
  return Object.values(CONTESTANTS).map((run) => {
    const runs = Array.from({ length: rounds }, (_, round) => {
      const start = process.cpuUsage();
      const centers = run(rows, kind.k, round + 1);
      const { user, system } = process.cpuUsage(start);
      return { time: (user + system) / 1000, cost: costOf(rows, centers) };
    });
    return {
      time: median(runs.map(({ time }) => time)),
      cost: median(runs.map(({ cost }) => cost)),
    };
  });
}

function race(count: number, rounds: number, kinds = KINDS) {
  const peerNames = Object.keys(CONTESTANTS).slice(1);
  printTable(
    `${count.toLocaleString('en')} points, median of ${rounds}; each peer as a multiple of kMedian`,
    ['Clusters', 'Columns', 'k', 'kMedian, CPU ms'].concat(
      peerNames.flatMap((name) => [`${name}, time`, `${name}, cost`]),
    ),
    kinds.map((kind) => {
      const [ours, ...peers] = measure(count, rounds, kind);
      const ratios = peers.flatMap(({ time, cost }) => [
        (time / ours.time).toFixed(2),
        (cost / ours.cost).toFixed(7),
      ]);
      return [kind.name, `${kind.columns}`, `${kind.k}`, ours.time.toFixed(1), ...ratios];
    }),
  );
}

await runChosen({
  hundred: () => race(100, 21),
  'ten-thousand': () => race(10_000, 21),
  // The peers take up to minutes for one run, and longer still on wide rows.
  million: () => race(1_000_000, 1, KINDS.slice(0, -1)),
});
