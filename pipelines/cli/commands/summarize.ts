import type { Command } from 'commander';
import { examples } from '../help.js';
import { addInputFlags, type InputFlags } from '../input.js';
import { loadSummary } from '../loadSummary.js';
import { addModelFlags, kFlag, type ModelFlags } from '../model.js';
import { checkOutputPath } from '../outputPath.js';
import { factsOf } from '../../result.js';

interface SummarizeFlags extends InputFlags, ModelFlags {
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
  addInputFlags(addModelFlags(command));
}

async function run(inputs: string[], flags: SummarizeFlags): Promise<void> {
  const k = kFlag(flags.k);
  checkOutputPath('-o', flags.output, inputs);
  const summary = await loadSummary(inputs, k, flags);
  (await import('../summaryFiles.js')).writeSummary(flags.output, summary);
  if (flags.json && flags.output !== '-') console.log(JSON.stringify(factsOf(summary)));
}
