// The live side, on simulated readings: its rate, the cost of an update, and memory over time.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { fileURLToPath } from 'node:url';
import { from, Subject } from 'rxjs';
import { createRandom } from '../../lib/model/random.js';
import type * as Probi from '../../pipelines/index.js';
import { changingFeeds, warmAgainstCold } from '../support/changingFeeds.js';
import { FEW_ROUNDS, median, printTable, runChosen, usageIn } from './contest.js';

const root = fileURLToPath(new URL('../..', import.meta.url));
const BLOCK_ROWS = 100_000;
const BARE = `let rows = 0;
  process.stdin.pipe(require('split2')(JSON.parse)).on('data', () => rows++)
    .on('end', () => console.log(JSON.stringify({ rows })));`;

/** Points around `clusters` centers. A hundred devices take turns, each true to one center. */
function simulated(count: number, dimension: number, clusters: number) {
  const random = createRandom(1);
  const point = (make: (column: number) => number) =>
    Array.from({ length: dimension }, (_, column) => make(column));
  const centers = Array.from({ length: clusters }, () => point(() => 100 * random()));
  return Array.from({ length: count }, (_, row) => {
    const center = centers[(row % 100) % clusters];
    const noise = () => 10 * (random() + random() + random() - 1.5);
    const values = point((column) => Math.round(100 * (center[column] + noise())) / 100);
    return { key: `unit-${row % 100}`, point: values };
  });
}

/** Pipes a block of rows into a process, over and over, or each of several once. */
async function feed(args: string[], block: Buffer | Iterable<string>, rows: number) {
  const start = performance.now();
  const child = spawn(process.execPath, ['-r', './spec/bench/usage.cjs', ...args], { cwd: root });
  const output = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr'] as const) {
    child[name].on('data', (text) => (output[name] = (output[name] + text).slice(-100_000)));
  }
  const blocks = Readable.from(
    Buffer.isBuffer(block) ? Array(rows / BLOCK_ROWS).fill(block) : block,
  );
  await Promise.all([pipeline(blocks, child.stdin), once(child, 'close')]);
  const last = (text: string) => JSON.parse(text.trimEnd().split('\n').at(-1)!);
  if (last(output.stdout).rows !== rows) throw new Error(`rows went missing: ${output.stderr}`);
  const { cpuSeconds, mebibytes } = usageIn(output.stderr);
  const wall = (performance.now() - start) / 1e3;
  return { wall, cpu: cpuSeconds, mebibytes };
}

const watch = (flags: string) => ['dist/bin/probi.cjs', 'watch', '-', ...flags.split(' ')];

function jsonBlock() {
  const lines = simulated(BLOCK_ROWS, 3, 10).map(({ key, point }) => {
    const [temperature, humidity, vibration] = point;
    return `${JSON.stringify({ device: key, temperature, humidity, vibration })}\n`;
  });
  return Buffer.from(lines.join(''));
}

async function rate() {
  const rows = 3_000_000;
  const block = jsonBlock();
  const flags = ['-k 10', '-k 10 --key device --node-size 10', '-k 10 --every 500'];
  const entries = [['-e', BARE], ...flags.map(watch)];
  const runs = entries.map((): Awaited<ReturnType<typeof feed>>[] => []);
  for (let round = 0; round < FEW_ROUNDS; round++) {
    for (const [at, args] of entries.entries()) runs[at].push(await feed(args, block, rows));
  }
  const seconds = (at: number, clock: 'wall' | 'cpu') => median(runs[at].map((run) => run[clock]));
  printTable(
    `JSON Lines on standard input: 3 million readings, median of ${FEW_ROUNDS}`,
    ['Reader', 'Readings a second', 'Of the bare rate', 'The same by CPU time'],
    ['split2 and `JSON.parse`', ...flags.map((some) => `\`probi watch ${some}\``)].map(
      (name, at) => [
        name,
        Math.round(rows / seconds(at, 'wall')).toLocaleString('en-US'),
        (seconds(0, 'wall') / seconds(at, 'wall')).toFixed(2),
        (seconds(0, 'cpu') / seconds(at, 'cpu')).toFixed(2),
      ],
    ),
  );
}

async function events() {
  const rows = 10_000_000;
  const block = jsonBlock();
  const table = [];
  for (const flags of ['-k 10 --key device --node-size 10', '-k 10 --key device']) {
    const rounds: number[][] = [];
    for (let round = 0; round < FEW_ROUNDS; round++) {
      const plain = await feed(watch(flags), block, rows);
      const judged = await feed(watch(`${flags} --events`), block, rows);
      rounds.push([rows / judged.wall, plain.wall / judged.wall, plain.cpu / judged.cpu]);
    }
    const [rate, ...ratios] = [0, 1, 2].map((at) => median(rounds.map((round) => round[at])));
    table.push([
      `\`probi watch ${flags} --events\``,
      Math.round(rate).toLocaleString('en-US'),
      ...ratios.map((ratio) => ratio.toFixed(2)),
    ]);
  }
  printTable(
    `Events in JSON Lines on standard input: 10 million readings, median of ${FEW_ROUNDS}`,
    ['Reader', 'Readings a second', 'Of the rate without `--events`', 'The same by CPU time'],
    table,
  );
}

async function updates() {
  const built = new URL('../../dist/pipelines/index.js', import.meta.url).href;
  const { mergeReduce, pLloydPP, probiReduce, toNodes }: typeof Probi = await import(built);
  const shapes = [
    [3, 3, 1],
    [10, 3, 1],
    [10, 3, 10],
    [10, 50, 10],
    [30, 10, 1],
  ];
  const table = shapes.map(([k, dimension, nodeSize]) => {
    const summaries: Probi.Summary[] = [];
    from(simulated(20_000 * nodeSize, dimension, k))
      .pipe(
        toNodes(nodeSize),
        mergeReduce(Math.max(2000, 200 * k), probiReduce(k), { emitEvery: 500 }),
      )
      .subscribe((summary) => summaries.push(summary));
    const [warm, cold] = [true, false].map((warmStart) => {
      const inputs = new Subject<Probi.Summary>();
      const solver = { inputs, cost: 0, milliseconds: 0 };
      inputs.pipe(pLloydPP(k, { warmStart })).subscribe(({ cost }) => (solver.cost += cost));
      return solver;
    });
    // The first half warms up the code and the clustering.
    const counted = summaries.length >> 1;
    summaries.forEach((summary, at) => {
      for (const solver of at < 2 || at >= summaries.length - counted ? [warm, cold] : [warm]) {
        if (at === summaries.length - counted) solver.cost = solver.milliseconds = 0;
        const before = process.cpuUsage();
        solver.inputs.next(summary);
        const { user, system } = process.cpuUsage(before);
        solver.milliseconds += (user + system) / 1e3;
      }
    });
    return [
      k,
      dimension,
      nodeSize,
      ...[warm, cold].map(({ milliseconds }) => (milliseconds / counted).toFixed(1)),
      (warm.milliseconds / cold.milliseconds).toFixed(2),
      (warm.cost / cold.cost).toFixed(4),
    ];
  });
  printTable(
    'An update after 500 nodes against a cold solve, by mean CPU time',
    ['k', 'Columns', 'Node size', 'Update, ms', 'Cold, ms', 'Ratio', 'Ratio of their costs'],
    table,
  );
}

async function changes() {
  printTable(
    'Updates against cold solves on simulated clusters that change: k = 30, 2 columns, 30 lines',
    ['Clusters', 'Ratio of CPU time', 'Worst ratio of costs'],
    Object.entries(changingFeeds(30, 2, 1000, 30)).map(([name, feed]) => {
      const { time, worstCost } = warmAgainstCold(feed(), 30);
      return [name, time.toFixed(2), worstCost.toFixed(4)];
    }),
  );
}

async function memory() {
  const lines = simulated(BLOCK_ROWS, 3, 10).map(({ key, point }) => `${key},${point}\n`);
  const block = Buffer.from(lines.join(''));
  const flags = '-k 10 --key 1 --node-size 10 --half-life 10000';
  const [short, long] = [
    await feed(watch(flags), block, 5e6),
    await feed(watch(flags), block, 5e7),
  ];
  printTable(
    `Peak resident memory of \`probi watch ${flags}\``,
    ['5 million readings, MiB', '50 million readings, MiB', 'Ratio'],
    [
      [
        short.mebibytes.toFixed(0),
        long.mebibytes.toFixed(0),
        (long.mebibytes / short.mebibytes).toFixed(2),
      ],
    ],
  );
}

async function dense() {
  const rows = simulated(BLOCK_ROWS, 3, 10).sort((a, b) => a.key.localeCompare(b.key));
  const block = Buffer.from(rows.map(({ point }) => `${point}\n`).join(''));
  const command = 'cluster - -k 10 --node-size 6000 --json';
  const table = [];
  for (const flags of [command, `${command} --max-realizations 6000`]) {
    const { mebibytes, cpu } = await feed(['dist/bin/probi.cjs', ...flags.split(' ')], block, 6e7);
    table.push([`\`probi ${flags}\``, mebibytes.toFixed(0), cpu.toFixed(1)]);
  }
  printTable(
    'Dense nodes, thinned and whole: 60 million readings of 3 columns on standard input',
    ['Command', 'Peak resident memory, MiB', 'CPU seconds'],
    table,
  );
}

/** Rows whose keys repeat after `keys` rows, ten milliseconds apart. */
function* keyedRows(rows: number, keys: number) {
  for (let from = 0; from < rows; from += BLOCK_ROWS) {
    const line = (at: number) => `unit-${at % keys},${1.7e12 + 10 * at},${at % 7},${at % 11},1.5\n`;
    yield Array.from({ length: BLOCK_ROWS }, (_, row) => line(from + row)).join('');
  }
}

async function keys() {
  const folder = mkdtempSync(join(tmpdir(), 'probi-'));
  const checkpoint = join(folder, 'keys.ckpt');
  const cases = [
    ['A new key in each row', '--node-size 10', 2e6, Infinity],
    ['A new key in each row', '--node-size 10', 4e6, Infinity],
    ['A new key in each row', '--node-window 1s', 1e6, Infinity],
    ['A million steady devices', '--node-size 2', 2e6, 1e6],
    ['Unfinished nodes, with a checkpoint', `--node-size 10 --checkpoint ${checkpoint}`, 2e5, 2e5],
  ] as const;
  const table = [];
  for (const [name, flags, rows, count] of cases) {
    const args = watch(`-k 3 --key 1 --time 2 --every 1h --remainder keep ${flags}`);
    const { mebibytes } = await feed(args, keyedRows(rows, count), rows);
    table.push([name, flags.split(' --checkpoint')[0], rows, mebibytes.toFixed(0)]);
  }
  printTable(
    `Peak resident memory with many keys; the checkpoint has ${(statSync(checkpoint).size / 1e6).toFixed(1)} MB`,
    ['Feed', 'Nodes', 'Rows', 'MiB'],
    table,
  );
  rmSync(folder, { recursive: true });
}

await runChosen({ rate, events, updates, changes, memory, dense, keys });
