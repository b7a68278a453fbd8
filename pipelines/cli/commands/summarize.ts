/** `probi summarize`: saves a summary of data. */
import type { Command } from 'commander';
import { kFlag } from '../flags.js';
import { examples } from '../help.js';
import { loadSummary } from '../loadSummary.js';
import { addSettingFlags, settingsFrom, type SettingFlags } from '../settingFlags.js';
import { checkOutputPath } from '../outputPath.js';
import { factsOf } from '../../result.js';

interface SummarizeFlags extends SettingFlags {
  readonly k: string;
  readonly output: string;
  readonly json?: boolean;
}

export function addSummarize(program: Command): void {
  const command = program
    .command('summarize')
    .description('save a summary of the data, to cluster or merge later')
    .argument('[input...]', 'data files, as one stream; none or - is standard input')
    .requiredOption('-k <k>', 'the most centers that it will be asked for')
    .requiredOption('-o, --output <file>', 'where to save it; - is standard output')
    .option('--json', 'print its counts as JSON')
    .addHelpText(
      'after',
      examples('probi summarize monday.csv -k 20 --node-size 10 -o monday.probi'),
    )
    .action(run);
  addSettingFlags(command, ['files', 'parse', 'nodes', 'summary']);
}

async function run(inputs: string[], flags: SummarizeFlags): Promise<void> {
  const k = kFlag(flags.k);
  checkOutputPath('-o', flags.output, inputs);
  const summary = await loadSummary(inputs, k, settingsFrom(flags));
  (await import('../summaryFiles.js')).writeSummary(flags.output, summary);
  if (flags.json && flags.output !== '-') console.log(JSON.stringify(factsOf(summary)));
}
