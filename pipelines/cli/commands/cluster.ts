/** `probi cluster`: finds centers in data or in saved summaries. */
import { resolve } from 'node:path';
import type { Command } from 'commander';
import { lastValueFrom, of } from 'rxjs';
import type { CostCurve } from '../../../lib/cluster/costCurve.js';
import { ArgumentError, show } from '../../../lib/model/errors.js';
import { DEFAULT_SEED } from '../../../lib/model/random.js';
import { contentOf, type Summary } from '../../../lib/model/summary.js';
import { grouped } from '../../../lib/values/counts.js';
import { costCurve } from '../../../operators/costCurve.js';
import { pLloydPP } from '../../../operators/pLloydPP.js';
import { writeAtomically } from '../../sources/files.js';
import type { PipelineSettings } from '../../settings/settings.js';
import { solverOptions } from '../../summarize.js';
import { kFlag } from '../flags.js';
import { examples } from '../help.js';
import { loadSummary, missingK } from '../loadSummary.js';
import { checkOutputPath } from '../outputPath.js';
import { factsOf, resultOf, withInput, type Result } from '../../result.js';
import { curveTable, resultTable } from '../resultText.js';
import { ResultWarnings } from '../resultWarnings.js';
import { addSettingFlags, settingsFrom, type SettingFlags } from '../settingFlags.js';
import { note, noteFewerCenters } from '../terminal.js';

interface ClusterFlags extends SettingFlags {
  readonly k?: string;
  readonly json?: boolean;
  readonly report?: string;
  readonly labels?: string;
}

/** For a range of k: the suggested clustering, and the cost of each. */
interface ClusterResult extends Result {
  readonly suggested?: number;
  readonly distinct?: boolean;
  readonly curve?: { k: number; cost: number }[];
}

const MAX_RANGE = 1000;
/** A range with more centers than this in all takes long enough to need a word. */
const SLOW_RANGE_CENTERS = 2000;

export function addCluster(program: Command): void {
  const command = program
    .command('cluster')
    .description('find k centers, from data or from saved summaries')
    .argument('[input...]', 'data or summary files, as one stream; none or - is standard input')
    .option('-k <k>', "how many centers, or a range such as 2..20 (default: a summary's own)")
    .option('--json', 'print the result as JSON')
    .option('--labels <file>', "also write the input's rows, each with its label appended")
    .option('--report <file>', 'also draw the result, as one HTML page that works offline')
    .addHelpText(
      'after',
      examples(
        'probi cluster covtype.data.gz -k 10 --node-size 10 --json > result.json',
        'probi cluster fleet.csv -k 2..20 --columns temperature,humidity --standardize',
        'probi cluster fleet.csv -k 4 --key device --time time --node-window 30s',
        'probi cluster fleet.csv -k 2..20 --report fleet.html',
        'probi cluster monday.probi tuesday.probi -k 5',
      ),
    )
    .action(run);
  addSettingFlags(command, ['files', 'parse', 'nodes', 'summary', 'solver']);
}

async function run(inputs: string[], flags: ClusterFlags): Promise<void> {
  const ks = flags.k === undefined ? [] : kRange(flags.k);
  if (ks.length === 0 && inputs.length === 0 && process.stdin.isTTY) {
    throw new ArgumentError('name an input and -k; see probi help cluster');
  }
  const { report } = flags;
  if (report === '-' || report === '') throw new ArgumentError('--report needs the name of a file');
  if (report) checkOutputPath('--report', report, inputs);
  if (report && flags.labels && resolve(report) === resolve(flags.labels)) {
    throw new ArgumentError('--labels and --report must be two files');
  }
  const settings = settingsFrom(flags);
  const labeling =
    flags.labels === undefined
      ? undefined
      : (await import('../labels/labelsFile.js')).labelsFile(flags.labels, inputs, settings);
  let isData = true;
  const summary = await loadSummary(inputs, ks.at(-1), settings, () => (isData = false));
  if (labeling && !isData) {
    throw new ArgumentError('--labels needs the data itself: a saved summary has no rows');
  }
  const { beyond, ...solved } = await solve(summary, servedKs(summary, ks), settings);
  const result = withInput(solved, contentOf(summary).facts.input);
  new ResultWarnings().tell(summary, result);
  noteFewerCenters(result.centers.length, result.k);
  console.log(flags.json ? JSON.stringify(result) : tables(result, beyond));
  await labeling?.(result);
  if (!report) return;
  const { reportHtml } = await import('../../dashboard/report.js');
  const { reportActivity } = await import('../reportActivity.js');
  const log = await reportActivity(inputs, settings, { summary, isData }, result);
  writeAtomically(report, await reportHtml(inputs, summary, result, { beyond, log }));
  note(`wrote the report to ${report}`);
}

function tables(result: ClusterResult, beyond: CostCurve['beyond'] = []): string {
  const choice = result.curve ? `${curveTable(result, result.curve, beyond)}\n\n` : '';
  return choice + resultTable(result);
}

/** One k, or the two ends of a range. */
function kRange(text: string): number[] {
  const ks = text.split('..').map(kFlag);
  if (ks.length > 2 || ks[0] > ks[1]) {
    throw new ArgumentError(
      `-k must be a number or a rising range such as 2..20, got ${show(text)}`,
    );
  }
  return ks;
}

function servedKs(summary: Summary, ks: number[]): number[] {
  const most = contentOf(summary).facts.recipe?.k;
  if (ks.length === 0) {
    if (most === undefined) throw missingK();
    return [most];
  }
  if (most === undefined || Math.max(...ks) <= most) return ks;
  throw new ArgumentError(
    `the summary was made for k up to ${most}, not ${Math.max(...ks)}; summarize the data again with a larger -k`,
  );
}

/** Each k is solved by itself. Past the number of nodes there is nothing left to solve. */
function checkRange(from: number, to: number): void {
  const count = to - from + 1;
  if (count > MAX_RANGE) {
    throw new ArgumentError(
      `a range of -k may hold at most ${grouped(MAX_RANGE)} values, as each is solved by itself; try single values to narrow it`,
    );
  }
  if (count > 0 && (count * (from + to)) / 2 > SLOW_RANGE_CENTERS) {
    note(`solving for each k from ${from} to ${to}, which may take long`);
  }
}

async function solve(
  summary: Summary,
  [from, to]: number[],
  settings: PipelineSettings,
): Promise<ClusterResult & Partial<Pick<CostCurve, 'beyond'>>> {
  const { seed = DEFAULT_SEED } = settings;
  const options = solverOptions(settings);
  if (to === undefined) {
    const clustering = await lastValueFrom(of(summary).pipe(pLloydPP(from, options)));
    return resultOf(from, clustering, factsOf(summary), seed);
  }
  checkRange(from, Math.min(to, summary.count));
  const { clusterings, suggested, distinct, beyond } = await lastValueFrom(
    of(summary).pipe(costCurve(from, to, options)),
  );
  const curve = clusterings.map(({ k, cost }) => ({ k, cost }));
  return {
    ...resultOf(suggested, clusterings[suggested - from], factsOf(summary), seed),
    suggested,
    distinct,
    curve,
    beyond,
  };
}
