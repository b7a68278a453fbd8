/** `probi publish`: sends readings to a job. */
import type { Command } from 'commander';
import { ArgumentError } from '../../../lib/model/errors.js';
import { examples } from '../help.js';
import { InputReport } from '../inputReport.js';
import { addServerFlags, serverOptions, type ServerFlags } from '../nats/serverFlags.js';
import { addHiddenSettingFlags, givenSettings, type JobFlags } from '../nats/jobFlags.js';
import { counted } from '../../../lib/values/counts.js';
import { note } from '../terminal.js';

interface PublishFlags extends ServerFlags, JobFlags {
  readonly id?: string;
  readonly json?: boolean;
}

export function addPublish(program: Command): void {
  const command = program
    .command('publish')
    .description("send readings to a job's partitions; sending them again counts none twice")
    .argument('<job>', 'its name')
    .argument('[input...]', 'data files; none or - is standard input')
    .option('--id <name>', 'names the input (default: a hash of its name and content)')
    .option('--json', 'print its counts as JSON')
    .addHelpText(
      'after',
      '\nThe job says which columns to read. --missing, --strict and --skip-bad work here too.\n' +
        examples(
          'probi publish fleet monday.csv tuesday.csv.gz --server nats://host:4222',
          'tail -n +1 -f gateway.log | probi publish fleet --id gateway-7',
        ),
    )
    .action(run);
  addHiddenSettingFlags(addServerFlags(command), /^Dialect/);
}

async function run(name: string, inputs: string[], flags: PublishFlags): Promise<void> {
  const { parse, ...expect } = givenSettings(flags);
  const { id } = flags;
  if (id === '') throw new ArgumentError('--id must be a name');
  const server = serverOptions(flags);
  const paths = inputs.length > 0 ? inputs : ['-'];
  const readsStdin = paths.includes('-');
  if (readsStdin && process.stdin.isTTY) note('reading standard input; end it with Ctrl-D');
  const report = new InputReport(readsStdin);
  const { publish } = await import('../../nats.js');
  const published = await publish(name, paths, {
    ...server,
    id,
    parse: { ...parse, measurementsOnly: true },
    expect,
    onSkip: report.tally.skip,
  }).finally(() => readsStdin && process.stdin.destroy());
  report.finish();
  const { rows, messages, duplicates } = published;
  note(`published ${counted(rows, 'row')} in ${counted(messages, 'message')}`);
  if (duplicates > 0) {
    note(`${counted(duplicates, 'row')} had been published before, and will count only once`);
  }
  if (flags.json) console.log(JSON.stringify(published));
}
