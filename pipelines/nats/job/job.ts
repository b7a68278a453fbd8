// Opens an existing job, and reads and writes the keys of its buckets.

import { JetStreamApiCodes, type StreamInfo } from '@nats-io/jetstream';
import { Kvm, type KV, type KvEntry } from '@nats-io/kv';
import { ArgumentError, IoError } from '../../../lib/model/errors.js';
import { naming } from '../../sources/files.js';
import { connected, type Connection } from './connection.js';
import { jobRecordFrom, type JobRecord } from './jobRecord.js';
import { JobNames } from './jobNames.js';
import type { ServerOptions } from './server.js';
import { hasCode } from './serverLimits.js';
import { differences, type FullSettings, type JobSettings } from './settings.js';

/** A job that exists on the server. */
export class Job {
  readonly names: JobNames;
  readonly partitions: number[];
  readonly settings: FullSettings;
  /** The names of the coordinates, once the first readings have fixed them. */
  columns: readonly string[] | undefined;

  private constructor(
    readonly name: string,
    readonly record: JobRecord,
    readonly connection: Connection,
    readonly bucket: KV,
  ) {
    this.names = new JobNames(name);
    this.partitions = Array.from({ length: record.partitions }, (_, partition) => partition);
    this.settings = record.settings;
  }

  static async open(name: string, connection: Connection): Promise<Job> {
    const bucket = await openBucket(connection, new JobNames(name).stateBucket);
    const record = await connection.persist(`read the job ${name}`, () => readRecord(name, bucket));
    if (!record) throw noSuchJob(name, connection);
    return new Job(name, record, connection, bucket);
  }

  /** Refuses a caller who counts on other settings than the job has. */
  expect(settings: Partial<JobSettings>): void {
    const found = differences(this.settings, settings);
    if (found) throw new ArgumentError(`the settings differ from those of ${this.name}: ${found}`);
  }

  /** Whether the job has been deleted since it was opened, and perhaps made anew. */
  async isGone(): Promise<boolean> {
    return (await readRecord(this.name, this.bucket))?.id !== this.record.id;
  }

  streamInfo(partition: number): Promise<StreamInfo> {
    return this.connection.manager.streams.info(this.names.stream(partition));
  }

  async loadColumns(): Promise<readonly string[] | undefined> {
    return (this.columns ??= live(await this.bucket.get('columns'))?.json<string[]>());
  }

  /** Makes these the job's columns, unless others came first. Gives the job's columns. */
  async agreeOnColumns(proposed: readonly string[]): Promise<readonly string[]> {
    for (;;) {
      const columns = await this.loadColumns();
      if (columns) return columns;
      await compareAndSet(this.bucket, 'columns', JSON.stringify(proposed), 0);
    }
  }
}

/** Runs `work` on a job, over a connection of its own. */
export function withJob<Result>(
  name: string,
  options: ServerOptions,
  work: (job: Job) => Promise<Result>,
): Promise<Result> {
  return connected(options, async (connection) => work(await Job.open(name, connection)));
}

/** Reads go to the leader: a direct read might come from a replica that is behind. */
export function openBucket(connection: Connection, name: string): Promise<KV> {
  return new Kvm(connection.client).open(name, { allow_direct: false });
}

/** Gives the new revision, or undefined if the key is no longer at `revision`. 0 means absent. */
export async function compareAndSet(
  bucket: KV,
  key: string,
  value: Uint8Array | string,
  revision: number,
): Promise<number | undefined> {
  try {
    return await bucket.put(key, value, { previousSeq: revision });
  } catch (error) {
    const { StreamWrongLastSequence, StreamWrongLastSequenceUnknown } = JetStreamApiCodes;
    if (hasCode(error, StreamWrongLastSequence, StreamWrongLastSequenceUnknown)) return undefined;
    throw error;
  }
}

/** The entry, unless it only marks a deletion. */
export function live(entry: KvEntry | null): KvEntry | undefined {
  return entry?.operation === 'PUT' ? entry : undefined;
}

/** For `catch`: a stream that does not exist gives undefined. */
export function unlessAbsent(error: unknown): undefined {
  if (hasCode(error, JetStreamApiCodes.StreamNotFound)) return undefined;
  throw error;
}

export async function readRecord(name: string, bucket: KV): Promise<JobRecord | undefined> {
  const entry = await bucket.get('job').then(live, unlessAbsent);
  return entry && naming(`the record of ${name}`, () => jobRecordFrom(entry.string()));
}

export function jobDeleted(name: string): IoError {
  return new IoError(`the job ${name} has been deleted`);
}

export function noSuchJob(name: string, { address }: Connection): IoError {
  return new IoError(`there is no job ${name} at ${address}; probi job create makes one`);
}
