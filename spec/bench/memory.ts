// Races kMedian against ml-kmeans and skmeans on simulated rows in memory, by CPU time.
import { kmeans } from 'ml-kmeans';
import { createRequire } from 'node:module';
import { createRandom } from '../../lib/model/random.js';
import { FEW_ROUNDS, here, median, printTable, runChosen } from './contest.js';
import { pathToFileURL } from 'node:url';

const skmeans = createRequire(import.meta.url)('skmeans');
const { kMedian } = await import(pathToFileURL(here('../../dist/pipelines/index.js')).href);
const [K, DIMENSION] = [10, 8];

/** Each gives centers, and labels every row on the way. */
const CONTESTANTS: Record<string, (rows: number[][], seed: number) => number[][]> = {
  kMedian: (rows, seed) => kMedian(rows, K, { seed }).centers,
  'ml-kmeans': (rows, seed) => kmeans(rows, K, { seed }).centroids,
  skmeans: (rows) => skmeans(rows, K, 'kmpp').centroids,
};

/** Normal clusters of unequal size and width. */
function simulatedRows(count: number) {
  const random = createRandom(count);
  const normal = () => Math.sqrt(-2 * Math.log(1 - random())) * Math.cos(2 * Math.PI * random());
  const middles = Array.from({ length: K }, () =>
    Array.from({ length: DIMENSION }, () => 4 * normal()),
  );
  return Array.from({ length: count }, () => {
    const cluster = Math.floor(K * random() ** 1.5);
    return middles[cluster].map((middle) => middle + (1 + cluster / K) * normal());
  });
}

function costOf(rows: number[][], centers: number[][]) {
  let cost = 0;
  for (const row of rows) {
    let least = Infinity;
    for (const center of centers) {
      let squares = 0;
      for (let at = 0; at < DIMENSION; at++) squares += (row[at] - center[at]) ** 2;
      if (squares < least) least = squares;
    }
    cost += Math.sqrt(least);
  }
  return cost;
}

function race(count: number, rounds: number) {
  const rows = simulatedRows(count);
  const results = Object.entries(CONTESTANTS).map(([name, run]) => {
    const runs = Array.from({ length: rounds }, (_, round) => {
      const start = process.cpuUsage();
      const centers = run(rows, round + 1);
      const { user, system } = process.cpuUsage(start);
      return { time: (user + system) / 1000, cost: costOf(rows, centers) };
    });
    const [time, cost] = (['time', 'cost'] as const).map((field) =>
      median(runs.map((one) => one[field])),
    );
    return { name, first: runs[0].time, time, cost };
  });
  const [ours] = results;
  printTable(
    `${count.toLocaleString('en')} points in ${DIMENSION} columns, k = ${K}, median of ${rounds}`,
    ['', 'CPU ms', 'First call', 'Time over ours', 'Cost over ours'],
    results.map(({ name, first, time, cost }) => [
      name,
      time.toFixed(1),
      first.toFixed(1),
      (time / ours.time).toFixed(2),
      (cost / ours.cost).toFixed(5),
    ]),
  );
}

await runChosen({
  hundred: () => race(100, 21),
  'ten-thousand': () => race(10_000, 11),
  million: () => race(1_000_000, FEW_ROUNDS),
});
