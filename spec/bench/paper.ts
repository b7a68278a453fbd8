// The paper's experiment on any data file: npm run paper -- FILE... [options]

import { Command, InvalidArgumentError, Option } from 'commander';
import { resolve } from 'node:path';
import { lastValueFrom, toArray } from 'rxjs';
import { EmptyInputError, parse, ProbiError, toNodes } from '../../dist/pipelines/index.js';
import { fromFile } from '../../dist/pipelines/node.js';
import { METHODS, runExperiment, type Method, type Row } from './paperExperiment.js';

interface Flags {
  k: number[];
  runs: number;
  nodeSize: number;
  size?: number;
  columns?: string;
  missing?: string;
  methods: Method[];
  json?: boolean;
}

function count(text: string): number {
  if (/^[1-9]\d*$/.test(text)) return Number(text);
  throw new InvalidArgumentError('It must be a positive integer.');
}

function methods(text: string): Method[] {
  const names = text.split(',') as Method[];
  if (names.every((name) => METHODS.includes(name))) return names;
  throw new InvalidArgumentError(`The methods are ${METHODS.join(', ')}.`);
}

const cost = (value: number) => value.toExponential(3).replace('e+', 'e');
const seconds = (value: number) => value.toFixed(2);
const ratio = (value: number) => value.toFixed(4);

function table(rows: Row[], statistic: 'mean' | 'median' | 'varianceCoefficient'): string {
  const [showCost, showTime] =
    statistic === 'varianceCoefficient' ? [ratio, ratio] : [cost, seconds];
  const lines = [
    ['k', 'Method', 'Cost on summary', 'Cost on all data', 'Summarize time', 'Solve time'],
    ...rows.map((row) => [
      String(row.k),
      row.method,
      row.summaryCost ? showCost(row.summaryCost[statistic]) : '',
      showCost(row.fullCost[statistic]),
      row.summarizeSeconds ? showTime(row.summarizeSeconds[statistic]) : '',
      showTime(row.solveSeconds[statistic]),
    ]),
  ];
  const widths = lines[0].map((_, at) => Math.max(3, ...lines.map((line) => line[at].length)));
  lines.splice(
    1,
    0,
    widths.map((width) => '-'.repeat(width)),
  );
  return lines
    .map((line) => `| ${line.map((cell, at) => cell.padEnd(widths[at])).join(' | ')} |`)
    .join('\n');
}

async function main(files: string[], flags: Flags): Promise<void> {
  const columns = flags.columns?.split(',').map((name) => (/^\d+$/.test(name) ? +name : name));
  // npm runs scripts in the package's folder, wherever it was called.
  const paths = files.map((file) => resolve(process.env.INIT_CWD ?? '.', file));
  let skipped = 0;
  const nodes = await lastValueFrom(
    fromFile(paths).pipe(
      parse({ columns, missing: flags.missing?.split(','), onSkip: () => skipped++ }),
      toNodes(flags.nodeSize),
      toArray(),
    ),
  );
  if (nodes.length === 0) {
    throw new EmptyInputError(`the input has fewer than ${flags.nodeSize} rows, so no node`);
  }
  console.error(
    `${nodes.length} nodes of dimension ${nodes[0].dimension}, ${skipped} rows skipped`,
  );
  const rows: Row[] = [];
  for (const k of flags.k) {
    for (const method of flags.methods) {
      console.error(`k = ${k}, ${method}, ${flags.runs} runs`);
      rows.push(await runExperiment(nodes, { k, method, runs: flags.runs, size: flags.size }));
    }
  }
  if (flags.json)
    return console.log(JSON.stringify({ nodes: nodes.length, runs: flags.runs, rows }));
  const sections = [
    `Mean of ${flags.runs} runs, with times in CPU seconds`,
    table(rows, 'mean'),
    'Median',
    table(rows, 'median'),
    'Variance coefficient',
    table(rows, 'varianceCoefficient'),
  ];
  console.log(sections.join('\n\n'));
}

await new Command('npm run paper --')
  .description("Repeats the paper's experiment. Times are CPU seconds, without reading the input.")
  .argument('<file...>', 'delimited text or JSON, gzipped or not; several files are one stream')
  .addOption(
    new Option('-k <list>', 'the numbers of centers')
      .argParser((text) => text.split(',').map(count))
      .default([10, 20, 30], '10,20,30'),
  )
  .option('--runs <count>', 'runs of each, with seeds from 1', count, 3)
  .option('--node-size <count>', 'readings in a node', count, 10)
  .option('--size <N>', 'nodes in a bucket (default: that of each variant)', count)
  .option('--columns <list>', 'names or numbers from 1 (default: all numeric)')
  .option('--missing <list>', 'values that mean "missing"')
  .addOption(
    new Option('--methods <list>', 'what to run')
      .argParser(methods)
      .default(METHODS, METHODS.join()),
  )
  .option('--json', 'print the figures as JSON')
  .exitOverride(({ exitCode }) => process.exit(exitCode && 2))
  .action(main)
  .parseAsync()
  .catch((error: unknown) => {
    if (!(error instanceof ProbiError)) throw error;
    console.error(`paper: ${error.message}`);
    process.exitCode = error.name === 'ArgumentError' ? 2 : 1;
  });
