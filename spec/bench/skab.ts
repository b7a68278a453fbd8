// The Skoltech Anomaly Benchmark, through the command. By its protocol, the first 400 rows of each
// file train, each later row is labeled, and the counts of all files are pooled.
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { DEFAULT_ALERT } from '../../lib/cluster/events/detector.js';
import { dataPath } from '../support/places.js';
import { percent, printTable } from './contest.js';
import { probiOutput } from './entries.js';
import { scratchFile } from './inputs.js';

const TRAINING_ROWS = 400;
const SENSORS = ['--columns', '2,3,4,5,6,7,8,9'];
const [train, test, baseline] = ['train.csv', 'test.csv', 'baseline.json'].map(scratchFile);

const jsonLines = (text: string) =>
  text.split('\n').flatMap((line) => (line ? JSON.parse(line) : []));

function learn(...flags: string[]) {
  writeFileSync(baseline, probiOutput('cluster', train, ...SENSORS, ...flags, '--json'));
}

/** A row is an alarm if the pValue that `--rows` gives it is below the alert level. */
function byRows(): boolean[] {
  const labeled = probiOutput(
    'assign',
    test,
    '--centers',
    baseline,
    '--remainder',
    'keep',
    '--rows',
  );
  const [header, ...rows] = labeled
    .trim()
    .split(/\r?\n/)
    .map((line) => line.split(';'));
  const column = header.indexOf('pValue');
  return rows.map((row) => parseFloat(row[column]) < DEFAULT_ALERT);
}

/** A row is an alarm from the last row of the node that gave `outlier`, until that of `recovered`. */
function byEvents(rows: number, nodeSize: number): boolean[] {
  const alarms = new Array<boolean>(rows).fill(false);
  const events = jsonLines(probiOutput('assign', test, '--centers', baseline, '--events'));
  for (const { event, number } of events) alarms.fill(event === 'outlier', number * nodeSize - 1);
  return alarms;
}

/** For each detector, the rows that are [quiet, false alarms, missed, found]. */
const counts = new Map<string, number[]>();
const folder = dataPath('skab');
const files = readdirSync(folder).filter((name) => /\.csv(\.gz)?$/.test(name));
for (const name of files) {
  const bytes = readFileSync(join(folder, name));
  const [header, ...rows] = String(name.endsWith('.gz') ? gunzipSync(bytes) : bytes)
    .trim()
    .split(/\r?\n/);
  const later = rows.slice(TRAINING_ROWS);
  writeFileSync(train, [header, ...rows.slice(0, TRAINING_ROWS), ''].join('\n'));
  writeFileSync(test, [header, ...later, ''].join('\n'));
  const label = header.split(';').indexOf('anomaly');
  const score = (detector: string, alarms: boolean[]) => {
    if (alarms.length !== later.length)
      throw new Error(`${name}: ${alarms.length} labels for ${later.length} rows`);
    const own = counts.get(detector) ?? [0, 0, 0, 0];
    later.forEach((row, at) => own[2 * Number(row.split(';')[label]) + Number(alarms[at])]++);
    counts.set(detector, own);
  };

  learn('-k', '1', '--node-size', '10', '--scale', probiOutput('scale', train, ...SENSORS).trim());
  score('`-k 1 --node-size 10 --scale $(probi scale …)`, by `pValue`', byRows());
  learn('-k', '3', '--node-size', '3', '--standardize');
  score('`-k 3 --node-size 3 --standardize`, by `pValue`', byRows());
  score('The same, by `--events`', byEvents(later.length, 3));
  score(
    'Always alarming',
    later.map(() => true),
  );
}

printTable(
  `SKAB, ${files.length} files`,
  ['Detector', 'F1', 'False alarms', 'Missed'],
  Array.from(counts, ([detector, [quiet, wrong, missed, found]]) => [
    detector,
    (found / (found + (wrong + missed) / 2)).toFixed(3),
    percent(wrong / (quiet + wrong), 1),
    percent(missed / (missed + found), 1),
  ]),
);
