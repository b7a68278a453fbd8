// Reports a job's workers, and each partition's progress, lag and losses.

import type { Tally } from '../../../lib/nodes/tally.js';
import { bookmarkOf, positionAfterReset } from './bookmark.js';
import { withJob, type Job } from './job.js';
import { Leases } from '../worker/leases.js';
import { checkCall, type ServerOptions } from './server.js';
import type { JobSettings } from './settings.js';
import { StateStore, type Commit } from './stateStore.js';

/** How far one partition has come, as of its last commit. */
export interface PartitionStatus {
  readonly partition: number;
  /** The worker whose lease is running, if any. */
  readonly worker?: string;
  /** The sequence number of the last message in the summary. */
  readonly position: number;
  /** The messages after that. */
  readonly lag: number;
  /** The messages that the server removed before they were in the summary. */
  readonly lost: number;
  /** How often the log began anew or lost its end. What was unread then is not in `lost`. */
  readonly resets: number;
  /** The rows that are in a node, finished or not. */
  readonly rows: number;
  readonly skipped: number;
  /** Readings that were published again, and not counted again. */
  readonly duplicates: number;
  /** What the last checkpoint wrote. */
  readonly checkpointBytes: number;
  /** What the log holds. */
  readonly logBytes: number;
}

/** What a worker or `gather` knows of a partition whose state it has loaded. */
export interface PartitionCounts extends Pick<
  PartitionStatus,
  'partition' | 'lag' | 'lost' | 'resets' | 'rows' | 'duplicates'
> {
  readonly skippedByCause: Tally['byCause'];
  /** When the server got the last message that was read, in milliseconds since 1970. */
  readonly lastMessageAt?: number;
  /** When the server stored the last commit. */
  readonly committedAt?: number;
}

/** A job's settings, and how far it has come. */
export interface JobStatus {
  readonly name: string;
  readonly settings: JobSettings;
  /** Undefined until the first readings have fixed them. */
  readonly columns?: readonly string[];
  readonly replicas: number;
  /** The workers that are alive, with or without a partition. */
  readonly workers: readonly string[];
  readonly partitions: readonly PartitionStatus[];
}

/**
 * A partition's last commit, beside its log.
 * @internal
 */
export interface PartitionProgress {
  readonly commit: Commit;
  readonly position: number;
  readonly lag: number;
  readonly lost: number;
  readonly resets: number;
  readonly logBytes: number;
  readonly replicas: number;
}

/**
 * Describes a job without loading its summaries.
 *
 * @example
 * const { partitions } = await jobStatus('fleet', { server });
 */
export function jobStatus(name: string, options: ServerOptions): Promise<JobStatus> {
  checkCall('jobStatus', name, options);
  return withJob(name, options, (job) =>
    job.connection.persist(`read the job ${name}`, () => statusOf(job)),
  );
}

async function statusOf(job: Job): Promise<JobStatus> {
  const [progress, { leases, workers }, columns] = await Promise.all([
    progressOf(job),
    (await Leases.open(job)).roster(Date.now()),
    job.loadColumns(),
  ]);
  const partitions = progress.map(
    ({ commit, position, lag, lost, resets, logBytes }, partition) => {
      const { rows = 0, skipped = 0, duplicates = 0, size = 0 } = commit.state ?? {};
      const counts = { position, lag, lost, resets, rows, skipped, duplicates };
      const worker = leases[partition].holder;
      return { partition, worker, ...counts, checkpointBytes: size, logBytes };
    },
  );
  const { name, settings } = job;
  return { name, settings, columns, replicas: progress[0].replicas, workers, partitions };
}

/** @internal */
export function progressOf(job: Job): Promise<PartitionProgress[]> {
  return Promise.all(job.partitions.map((partition) => partitionProgress(job, partition)));
}

/** @internal */
export async function partitionProgress(job: Job, partition: number): Promise<PartitionProgress> {
  // The log first: read after an older commit, it could show as lost what has been counted since.
  const info = await job.streamInfo(partition);
  const { state: log, config } = info;
  const commit = await new StateStore(job, partition).latest();
  const { lost = 0, resets = 0 } = commit.state ?? {};
  const bookmark = bookmarkOf(commit);
  const afterReset = await positionAfterReset(job, partition, info, bookmark);
  const position = afterReset ?? bookmark.position;
  return {
    commit,
    position,
    lag: Math.max(0, log.last_seq - position),
    lost: lost + Math.max(0, log.first_seq - 1 - position),
    resets: resets + Number(afterReset !== undefined),
    logBytes: log.bytes,
    replicas: config.num_replicas,
  };
}
