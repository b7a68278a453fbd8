// Runs one JavaScript contestant and prints JSON: peers.mjs NAME FILE K SEED [FOLDER].
// The folder holds a build of probi, or DuckDB.
import console from 'node:console';
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { performance } from 'node:perf_hooks';
import process from 'node:process';
import { pathToFileURL } from 'node:url';

const [name, path, kText, seedText, folder] = process.argv.slice(2);
const [k, seed] = [kText, seedText].map(Number);

const entryPoint = (file) => import(pathToFileURL(join(folder, `dist/pipelines/${file}.js`)).href);
const installed = (module) => createRequire(join(folder, 'package.json'))(module);
const numbersOf = (line) => line.split(',').map(Number);
const readLines = () => readFileSync(path, 'latin1').trim().split('\n');
const readRows = () => readLines().map(numbersOf);

async function timePasses(makeObservable) {
  const { lastValueFrom } = installed('rxjs');
  const passes = [];
  while (passes.length < 3) {
    const start = performance.now();
    await lastValueFrom(makeObservable());
    passes.push((performance.now() - start) / 1000);
  }
  return { passes };
}

async function sixOperators(parsing) {
  const { mergeReduce, parse, pLloydPP, probiReduce, toNodes, weiszfeld } =
    await entryPoint('index');
  const { fromFile } = await entryPoint('node');
  const { centers } = await installed('rxjs').lastValueFrom(
    fromFile(path).pipe(
      parse(parsing),
      toNodes(10),
      weiszfeld(),
      mergeReduce(2000, probiReduce(k), { seed }),
      pLloydPP(k, { seed }),
    ),
  );
  return { centers };
}

const contestants = {
  skmeans: async () => ({
    centers: (await import('skmeans')).default(readRows(), k, 'kmpp').centroids,
  }),
  'ml-kmeans': async () => ({
    centers: (await import('ml-kmeans')).kmeans(readRows(), k, { seed }).centroids,
  }),
  async duckdb() {
    const connection = await installed('@duckdb/node-api').DuckDBConnection.create();
    await connection.run('CREATE TABLE readings AS FROM read_json($1)', [path]);
    const counted = await connection.runAndReadAll('SELECT count(*) FROM readings');
    return { rows: Number(counted.getRows()[0][0]) };
  },
  async 'to-parquet'() {
    const connection = await installed('@duckdb/node-api').DuckDBConnection.create();
    await connection.run('COPY (FROM read_csv($1)) TO $2', [path, process.argv.at(-1)]);
    return {};
  },
  operators: () => sixOperators({}),
  'operators-by-device': () => sixOperators({ key: 'device' }),
  async rows() {
    const { mergeReduce, probiReduce, toNodes } = await entryPoint('index');
    const rows = installed('rxjs').from(readRows());
    return timePasses(() => rows.pipe(toNodes(10), mergeReduce(200 * k, probiReduce(k), { seed })));
  },
  async array() {
    const { clusterReadings } = await entryPoint('index');
    const lines = readLines();
    const dimension = numbersOf(lines[0]).length;
    const points = new Float64Array(lines.length * dimension);
    lines.forEach((line, row) => points.set(numbersOf(line), row * dimension));
    return timePasses(() => clusterReadings([{ dimension, points }], k, { nodeSize: 10, seed }));
  },
};

console.log(JSON.stringify(await contestants[name]()));
