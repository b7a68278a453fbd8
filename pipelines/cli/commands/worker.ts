/** `probi worker`: summarizes a share of a job's partitions. */
import type { Command } from 'commander';
import type { PartitionCounts } from '../../nats/job/jobStatus.js';
import { DEFAULT_COMMIT_EVERY, DEFAULT_LEASE } from '../../nats/job/limits.js';
import { addAddressFlags, type AddressFlags } from '../addressFlags.js';
import { examples } from '../help.js';
import { openMetrics } from '../metrics/metricsServer.js';
import { partitionSamples } from '../metrics/samples.js';
import {
  addServerFlags,
  durationFlag,
  serverOptions,
  type ServerFlags,
} from '../nats/serverFlags.js';
import { addHiddenSettingFlags, givenSettings, type JobFlags } from '../nats/jobFlags.js';
import { stopSignal } from '../stopSignal.js';

interface WorkerFlags extends ServerFlags, JobFlags, AddressFlags {
  readonly lease?: string;
  readonly commitEvery?: string;
  readonly drain?: boolean;
}

export function addWorker(program: Command): void {
  const command = program
    .command('worker')
    .description("summarize a fair share of a job's partitions")
    .argument('<job>', 'its name')
    .option('--drain', 'stop once every partition has caught up')
    .option(
      '--lease <span>',
      `the silence after which others take over (default: ${DEFAULT_LEASE})`,
    )
    .option(
      '--commit-every <span>',
      `how often to save the state (default: ${DEFAULT_COMMIT_EVERY})`,
    )
    .addHelpText(
      'after',
      '\nThe settings come from the job. Given any flag of `job create`, such as -k or --node-size,\n' +
        'the worker is refused unless the job has that setting too.\n' +
        examples('probi worker fleet --server nats://a:4222,nats://b:4222,nats://c:4222'),
    )
    .action(run);
  addHiddenSettingFlags(addServerFlags(addAddressFlags(command, 'metrics')));
}

async function run(name: string, flags: WorkerFlags): Promise<void> {
  const options = {
    lease: durationFlag('--lease', flags.lease, '500ms', '5m'),
    commitEvery: durationFlag('--commit-every', flags.commitEvery, '1ms', '1d'),
    drain: flags.drain,
    expect: givenSettings(flags),
    ...serverOptions(flags),
  };
  const signal = stopSignal('a last commit');
  const { runWorker } = await import('../../nats.js');
  let trouble: string | undefined = 'connecting';
  let partitions: PartitionCounts[] = [];
  const metrics = await openMetrics(flags, {
    samples: () => partitions.flatMap(partitionSamples),
    trouble: () => trouble,
  });
  try {
    await runWorker(name, {
      ...options,
      signal,
      onHealth: (latest) => (trouble = latest),
      onCounts: metrics && ((latest) => (partitions = latest)),
    });
  } finally {
    await metrics?.close();
  }
}
