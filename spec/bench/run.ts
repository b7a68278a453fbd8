// Runs the benchmarks. Each part is a script beside this one that prints Markdown.
import { spawnSync } from 'node:child_process';
import { cpus } from 'node:os';
import { here, MissingData } from './contest.js';

const PARTS = ['quality', 'speed', 'memory', 'estimate', 'skab', 'live', 'nats'];
const USAGE = `npm run bench -- [PART [NAME...]]...

The parts are ${PARTS.join(', ')}. Names choose among the tables of quality,
speed, memory, estimate and live, as in "speed fleet d3-size1". An unknown name lists them.

PROBI_DATA     the folder of the public data sets
PROBI_ROUNDS   rounds of a race, and seeds of an estimate (default: 5)
PROBI_RELEASE  the folder of another built release, to race as a further peer
PROBI_INPUTS   a folder that keeps the generated inputs between runs
PROBI_PYTHON   a Python with faiss, pandas and scikit-learn
PROBI_DUCKDB   the FOLDER of: npm install --prefix FOLDER @duckdb/node-api`;

const calls: string[][] = [];
for (const word of process.argv.length > 2 ? process.argv.slice(2) : PARTS) {
  if (PARTS.includes(word)) calls.push([word]);
  else if (calls.length > 0) calls.at(-1)!.push(word);
  else {
    console.error(USAGE);
    process.exit(2);
  }
}

console.log(`Node ${process.version} on ${cpus().length} cores of ${cpus()[0]?.model}\n`);
for (const [part, ...names] of calls) {
  console.log(`## ${part}\n`);
  if (['quality', 'skab'].includes(part) && !process.env.PROBI_DATA) {
    console.log(`Skipped: ${new MissingData().message}\n`);
    continue;
  }
  const args = ['--import', 'tsx', here(`${part}.ts`), ...names];
  if (spawnSync(process.execPath, args, { stdio: 'inherit' }).status !== 0) process.exitCode = 1;
}
