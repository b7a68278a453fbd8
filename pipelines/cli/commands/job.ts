/** `probi job`: creates, shows and deletes jobs. */
import type { Command } from 'commander';
import { ArgumentError, show } from '../../../lib/model/errors.js';
import { DEFAULT_MAX_AGE, DEFAULT_PARTITIONS, MAX_PARTITIONS } from '../../nats/job/limits.js';
import { JOB_STAGES } from '../../nats/job/settings.js';
import { integerFlag } from '../flags.js';
import { examples } from '../help.js';
import { addSettingFlags } from '../settingFlags.js';
import {
  addServerFlags,
  durationFlag,
  serverOptions,
  type ServerFlags,
} from '../nats/serverFlags.js';
import { givenSettings, type JobFlags } from '../nats/jobFlags.js';
import { counted } from '../../../lib/values/counts.js';
import { note } from '../terminal.js';

interface ShowFlags extends ServerFlags {
  readonly json?: boolean;
}

interface CreateFlags extends ShowFlags, JobFlags {
  readonly partitions?: string;
  readonly replicas?: string;
  readonly maxAge?: string;
  readonly maxBytes?: string;
}

export function addJob(program: Command): void {
  const job = program
    .command('job')
    .description('create, show or delete a job, which many workers share over NATS JetStream');
  const create = job
    .command('create')
    .description("set up a job's streams and buckets")
    .argument('<job>', 'its name: letters, digits, _ and -')
    .requiredOption('-k <k>', 'the most centers that it will be asked for')
    .option('--partitions <count>', `the most workers it can use (default: ${DEFAULT_PARTITIONS})`)
    .option('--replicas <count>', 'copies of all data (default: 3 on a cluster, or else 1)')
    .option('--max-age <span>', `how long the log keeps a message (default: ${DEFAULT_MAX_AGE})`)
    .option('--max-bytes <size>', 'the most that the log keeps in each partition, such as 10GB')
    .option('--json', 'print the job as JSON')
    .addHelpText(
      'after',
      examples('probi job create fleet -k 4 --key device --node-size 10 --server nats://host:4222'),
    )
    .action(runCreate);
  addSettingFlags(addServerFlags(create), JOB_STAGES);
  addServerFlags(job.command('show'))
    .alias('info')
    .description("show a job's settings, workers and lag")
    .argument('<job>', 'its name')
    .option('--json', 'print them as JSON')
    .addHelpText(
      'after',
      examples('probi job show fleet --server nats://host:4222', 'probi job show fleet --json'),
    )
    .action(runShow);
  addServerFlags(job.command('delete'))
    .description('remove a job with its log and its summaries')
    .argument('<job>', 'its name')
    .addHelpText('after', examples('probi job delete fleet --server nats://host:4222'))
    .action(runDelete);
}

async function runCreate(name: string, flags: CreateFlags): Promise<void> {
  const { k = 0, ...settings } = givenSettings(flags);
  const count = (flag: string, text: string | undefined, most: number): number | undefined =>
    text === undefined ? undefined : integerFlag(flag, text, 1, most);
  const options = {
    ...settings,
    partitions: count('--partitions', flags.partitions, MAX_PARTITIONS),
    replicas: count('--replicas', flags.replicas, 5),
    maxAge: durationFlag('--max-age', flags.maxAge, '1s', '36500d'),
    maxBytes: flags.maxBytes === undefined ? undefined : bytesFlag(flags.maxBytes),
  };
  const server = serverOptions(flags);
  const { createJob, jobStatus } = await import('../../nats.js');
  const isNew = await createJob(name, k, { ...server, ...options });
  const status = await jobStatus(name, server);
  const shape = `${counted(status.partitions.length, 'partition')} and ${counted(status.replicas, 'replica')}`;
  note(
    isNew
      ? `created the job ${name}, with ${shape}`
      : `the job ${name} exists already, with ${shape}; it is left as it is`,
  );
  if (flags.json) console.log(JSON.stringify(status));
}

function bytesFlag(text: string): number {
  const match = /^(\d*\.?\d+) ?(?:([kmgt])(i?))?b?$/i.exec(text.trim());
  const power = match?.[2] ? 'kmgt'.indexOf(match[2].toLowerCase()) + 1 : 0;
  const bytes = Math.round(Number(match?.[1]) * (match?.[3] ? 1024 : 1000) ** power);
  if (bytes >= 1 && Number.isSafeInteger(bytes)) return bytes;
  throw new ArgumentError(`--max-bytes must be a size such as 500MB or 10GiB, got ${show(text)}`);
}

async function runShow(name: string, flags: ShowFlags): Promise<void> {
  const server = serverOptions(flags);
  const status = await (await import('../../nats.js')).jobStatus(name, server);
  if (flags.json) return console.log(JSON.stringify(status));
  console.log((await import('../nats/statusText.js')).statusText(status));
}

async function runDelete(name: string, flags: ServerFlags): Promise<void> {
  const server = serverOptions(flags);
  await (await import('../../nats.js')).deleteJob(name, server);
  note(`deleted the job ${name}`);
}
