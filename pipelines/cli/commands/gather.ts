/** `probi gather`: the flags for clustering a job's merged partitions. */
import type { Command } from 'commander';
import { ArgumentError } from '../../../lib/model/errors.js';
import { addAddressFlags } from '../addressFlags.js';
import { examples } from '../help.js';
import { kFlag } from '../flags.js';
import type { GatherFlags } from '../nats/runGather.js';
import { addServerFlags, durationFlag, serverOptions } from '../nats/serverFlags.js';
import { checkOutputPath } from '../outputPath.js';
import { addSettingFlags } from '../settingFlags.js';

const DEFAULT_EVERY = '1s';
const DEFAULT_WAIT = '5s';

export function addGather(program: Command): void {
  const command = program
    .command('gather')
    .description("merge a job's partitions, and print clusterings as JSON lines")
    .argument('<job>', 'its name')
    .option('--once', 'print one line and stop')
    .option('--every <span>', `how often to look for news (default: ${DEFAULT_EVERY})`)
    .option(
      '--wait <span>',
      `for workers to catch up, or fail (default: --once gives them ${DEFAULT_WAIT}, then prints)`,
    )
    .option('-k <k>', "how many centers (default: the job's, which is also the most)")
    .option('-o, --output <file>', 'also save the merged summary')
    .option('--json', 'changes nothing: the lines are always JSON')
    .addHelpText(
      'after',
      examples(
        'probi gather fleet --server nats://host:4222 --ui',
        'probi gather fleet --once --wait 10m -o fleet.probi > result.json',
      ),
    )
    .action(run);
  // Of the summary's settings, only the share of outliers can change once a job has run.
  addSettingFlags(command, ['summary', 'solver'], (row) =>
    row.stage === 'solver' || row.name === 'outliers' ? row : undefined,
  );
  addServerFlags(addAddressFlags(command, 'ui', 'metrics'));
}

async function run(name: string, flags: GatherFlags): Promise<void> {
  const { once, output } = flags;
  for (const flag of once ? (['every', 'ui', 'metrics'] as const) : []) {
    if (flags[flag]) throw new ArgumentError(`--once and --${flag} cannot be used together`);
  }
  if (output === '-') throw new ArgumentError('-o must be a file: the lines go to standard output');
  if (output !== undefined) checkOutputPath('-o', output, []);
  const k = flags.k === undefined ? undefined : kFlag(flags.k);
  const options = {
    every: once ? undefined : durationFlag('--every', flags.every ?? DEFAULT_EVERY, '10ms', '1d'),
    wait: durationFlag('--wait', flags.wait ?? (once ? DEFAULT_WAIT : '0s'), '0s', '7d'),
    ...serverOptions(flags),
  };
  await (await import('../nats/runGather.js')).runGather(name, k, options, flags);
}
