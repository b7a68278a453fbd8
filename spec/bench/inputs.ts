// The benchmarks' input files, each written when first needed, and how their rows become nodes.
import {
  appendFileSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readFileSync,
  renameSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { dataPath } from '../support/places.js';
import { MissingData } from './contest.js';
import { probiOutput } from './entries.js';
import { decimalRows, fleetCsv, fleetJsonLines, pixelRows, writeLines } from './simulatedInputs.js';

const scratch = mkdtempSync(join(tmpdir(), 'probi-bench-'));
process.on('exit', () => rmSync(scratch, { recursive: true }));
const kept = resolve(process.env.PROBI_INPUTS ?? scratch);

/** A file that goes when the process ends. */
export const scratchFile = (name: string) => join(scratch, name);

function input(name: string, write: (path: string) => void) {
  return () => {
    const path = join(kept, name);
    if (existsSync(path)) return path;
    mkdirSync(kept, { recursive: true });
    // Under another name, so that an interrupted run leaves no short input behind.
    rmSync(`${path}.part`, { force: true });
    write(`${path}.part`);
    renameSync(`${path}.part`, path);
    return path;
  };
}

const fromLines = (name: string, lines: () => Iterable<string>) =>
  input(name, (path) => writeLines(path, lines()));

export const linesOf = (path: string) => readFileSync(path, 'latin1').trimEnd().split('\n');

export const coverType = input('cov.csv', (path) => {
  if (!process.env.PROBI_DATA) throw new MissingData();
  writeFileSync(path, gunzipSync(readFileSync(dataPath('covtype.data.gz'))));
});
export const coverTypeStart = fromLines('cov-start.csv', () =>
  linesOf(coverType()).slice(0, 20_000),
);
export const coverTypeTenfold = input('cov-tenfold.csv', (path) => {
  const bytes = readFileSync(coverType());
  for (let copy = 0; copy < 10; copy++) appendFileSync(path, bytes);
});
export const narrow = fromLines('d3.csv', () => decimalRows(3_000_000, 3));
export const wide = fromLines('d128.csv', () => decimalRows(100_000, 128));
export const pixels = fromLines('pixels.csv', () => pixelRows(60_000));
export const fleet = fromLines('fleet.csv', fleetCsv);
export const fleetJson = fromLines('fleet.jsonl', fleetJsonLines);

export const bySize = (nodeSize: number) => ['--node-size', String(nodeSize)];
export const BY_WINDOW = ['--key', 'device', '--time', 'time', '--node-window', '10s'];

/** The output of `probi cost` or `probi assign` for these centers. */
export function withCenters(command: string, centers: number[][], file: string, flags: string[]) {
  writeFileSync(scratchFile('centers.json'), JSON.stringify(centers));
  return probiOutput(command, file, '--centers', scratchFile('centers.json'), ...flags);
}

export const exactCostOf = (centers: number[][], file: string, flags: string[]): number =>
  JSON.parse(withCenters('cost', centers, file, [...flags, '--json'])).cost;
