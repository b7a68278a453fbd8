// Runs one JavaScript contestant and prints JSON: peers.mjs NAME FILE K SEED.
import console from 'node:console';
import { readFileSync } from 'node:fs';
import { performance } from 'node:perf_hooks';
import process from 'node:process';

const [name, path, ...numbers] = process.argv.slice(2);
const [k, seed] = numbers.map(Number);
const rows = readFileSync(path, 'latin1')
  .trim()
  .split('\n')
  .map((line) => line.split(',').map(Number));

const contestants = {
  skmeans: async () => ({ centers: (await import('skmeans')).default(rows, k, 'kmpp').centroids }),
  'ml-kmeans': async () => ({
    centers: (await import('ml-kmeans')).kmeans(rows, k, { seed }).centroids,
  }),
  async summarize() {
    const { from, lastValueFrom } = await import('rxjs');
    const { mergeReduce, probiReduce, toNodes } = await import('../../dist/pipelines/index.js');
    const passes = [];
    while (passes.length < 3) {
      const start = performance.now();
      await lastValueFrom(
        from(rows).pipe(toNodes(10), mergeReduce(200 * k, probiReduce(k), { seed })),
      );
      passes.push((performance.now() - start) / 1000);
    }
    return { passes };
  },
};

console.log(JSON.stringify(await contestants[name]()));
