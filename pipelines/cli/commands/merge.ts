/** `probi merge`: merges saved summaries into one. */
import type { Command } from 'commander';
import { examples } from '../help.js';
import { seedFlag } from '../flags.js';
import { checkOutputPath } from '../outputPath.js';
import { factsOf } from '../../result.js';

interface MergeFlags {
  readonly output: string;
  readonly seed?: string;
  readonly json?: boolean;
}

export function addMerge(program: Command): void {
  program
    .command('merge')
    .description('merge saved summaries into one')
    .argument('<file...>', 'summaries with the same columns, scale and geometry')
    .requiredOption('-o, --output <file>', 'where to save it, which may be one of the inputs')
    .option('--seed <integer>', 'for the sampling (default: 1)')
    .option('--json', 'print its counts as JSON')
    .addHelpText('after', examples('probi merge monday.probi tuesday.probi -o week.probi'))
    .action(run);
}

async function run(paths: string[], flags: MergeFlags): Promise<void> {
  const seed = seedFlag(flags.seed);
  checkOutputPath('-o', flags.output, []);
  const { mergeNamed, readSummary, writeSummary } = await import('../summaryFiles.js');
  const merged = mergeNamed(paths.map(readSummary), seed);
  writeSummary(flags.output, merged);
  if (flags.json && flags.output !== '-') console.log(JSON.stringify(factsOf(merged)));
}
