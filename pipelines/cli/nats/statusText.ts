// A job's status as a table for the terminal.

import { resetWarning } from '../../nats/job/bookmark.js';
import type { JobStatus } from '../../nats/job/jobStatus.js';
import { leavesOf, spelled } from '../../nats/job/settings.js';
import { alignedColumns } from '../resultText.js';
import { counted, grouped } from '../../../lib/values/counts.js';
import { printable } from '../terminal.js';

const HEADINGS = ['partition', 'lag', 'lost', 'rows', 'skipped', 'checkpoint', 'log', 'worker'];

/** What `probi job show` prints for people. */
export function statusText(status: JobStatus): string {
  const { name, settings, columns, replicas, workers, partitions } = status;
  const rows = partitions.map((one) => [
    ...[one.partition, one.lag, one.lost, one.rows, one.skipped].map(grouped),
    ...[one.checkpointBytes, one.logBytes].map((bytes) => `${grouped(bytes)} B`),
    one.worker ?? 'none',
  ]);
  const shown = leavesOf(settings).map(([setting, value]) => `${setting} ${spelled(value)}`);
  const counts = [
    counted(partitions.length, 'partition'),
    counted(replicas, 'replica'),
    counted(workers.length, 'worker'),
  ];
  return [
    `Job ${name}: ${counts.join(', ')}`,
    printable(`Settings: ${shown.join(', ')}`),
    printable(`Columns: ${columns?.join(', ') ?? 'those of the first readings'}`),
    '',
    alignedColumns([HEADINGS, ...rows], Infinity),
    ...partitions.flatMap(({ partition, resets }) =>
      resets ? resetWarning(partition, resets) : [],
    ),
  ].join('\n');
}
