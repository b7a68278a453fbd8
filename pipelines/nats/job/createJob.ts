// Creates a job's streams, buckets and record on the server.

import { DiscardPolicy, type StreamConfig } from '@nats-io/jetstream';
import { Kvm } from '@nats-io/kv';
import { Objm } from '@nats-io/obj';
import { nanos } from '@nats-io/transport-node';
import { randomUUID } from 'node:crypto';
import { DURATION_RULE, parseDuration } from '../../../lib/values/duration.js';
import { ArgumentError, IoError } from '../../../lib/model/errors.js';
import { pause } from '../../sources/waiting.js';
import { connected, type Connection } from './connection.js';
import { removeJob } from './deleteJob.js';
import { compareAndSet, hasCode, openBucket, readRecord } from './job.js';
import type { JobRecord } from './jobRecord.js';
import { JobNames, streamOf } from './jobNames.js';
import { DEFAULT_MAX_AGE, DEFAULT_PARTITIONS, MAX_LEASE_MS, MAX_PARTITIONS } from './limits.js';
import { checkCall, type ServerOptions } from './server.js';
import {
  differences,
  fullSettings,
  leavesOf,
  SETTING_NAMES,
  type JobSettings,
} from './settings.js';

/** The options of `createJob`. */
export interface CreateJobOptions extends ServerOptions, Omit<JobSettings, 'k'> {
  /** The most workers that can share the job. Default: 4. */
  readonly partitions?: number;
  /** Copies of the log and of the state. Default: 3 on a cluster, 1 on a single server. */
  readonly replicas?: number;
  /** How long the log keeps a message, read or not. Default: `'7d'`. */
  readonly maxAge?: string;
  /** The most bytes that the log keeps in each partition. Default: no limit. */
  readonly maxBytes?: number;
}

const OPTIONS = ['partitions', 'replicas', 'maxAge', 'maxBytes', ...SETTING_NAMES];
const DUPLICATE_WINDOW_MS = 120_000;
/** A cluster that has just started needs a moment to learn of all its servers. */
const PLACEMENT_MS = 10_000;
const NOT_CLUSTERED = 10074;
const TOO_FEW_SERVERS = [10005, 10023];
const OUT_OF_STORAGE = [10002, 10027, 10047, 10113];

/**
 * Sets up a job's streams and buckets, for up to `k` centers. Resolves to false if the job was
 * there already with the same settings, and rejects if it has others.
 *
 * @example
 * await createJob('fleet', 4, { server, nodeSize: 10, parse: { key: 'device' } });
 */
export function createJob(name: string, k: number, options: CreateJobOptions): Promise<boolean> {
  const check = checkCall('createJob', name, options, OPTIONS);
  const { partitions = DEFAULT_PARTITIONS, replicas, maxAge = DEFAULT_MAX_AGE, maxBytes } = options;
  check.integer('partitions', partitions, 1, MAX_PARTITIONS);
  if (replicas !== undefined) check.integer('replicas', replicas, 1, 5);
  if (maxBytes !== undefined) check.integer('maxBytes', maxBytes, 1);
  const age = Math.round(parseDuration(maxAge) ?? 0);
  const isAge = age >= 1000 && age <= 36_500 * 864e5;
  check.rule(isAge, 'maxAge', `${DURATION_RULE}, from 1s to 36500d`, maxAge);
  const settings = fullSettings(check, { ...options, k });
  const record: JobRecord = { version: 1, id: randomUUID(), partitions, settings };
  const retention = {
    max_age: nanos(age),
    max_bytes: maxBytes ?? -1,
    duplicate_window: nanos(Math.min(age, DUPLICATE_WINDOW_MS)),
  };

  return connected(options, async (connection) => {
    const task = `create the job ${name}`;
    const copies = await connection.persist(task, () => placeState(connection, name, replicas));
    const stored = await connection.persist(task, () => storeRecord(connection, name, record));
    const isNew = stored.id === record.id;
    if (!isNew) refuseOther(name, stored, record);
    try {
      // For a job that is there, this completes what an interrupted call left undone.
      const config = { ...retention, num_replicas: copies };
      await connection.persist(task, () => addStreams(connection, name, partitions, config));
    } catch (error) {
      if (isNew) await removeJob(connection, name).catch(() => undefined);
      throw error;
    }
    return isNew;
  });
}

/** Makes the state bucket, and gives the number of replicas that it got. */
async function placeState(connection: Connection, name: string, asked?: number): Promise<number> {
  const { stateBucket } = new JobNames(name);
  const { cluster, connect_urls: peers } = connection.nats.info ?? {};
  let replicas = asked ?? (cluster ? 3 : 1);
  const deadline = performance.now() + (peers?.length === 2 ? 2000 : PLACEMENT_MS);
  for (;;) {
    try {
      await new Kvm(connection.client).create(stateBucket, { replicas, allow_direct: false });
      return (await connection.manager.streams.info(streamOf(stateBucket))).config.num_replicas;
    } catch (error) {
      const isAlone = hasCode(error, NOT_CLUSTERED);
      if (!isAlone && !hasCode(error, ...TOO_FEW_SERVERS)) throw explained(name, error);
      if (!isAlone && performance.now() < deadline) {
        await pause(250);
      } else if (asked === undefined && replicas > 1) {
        // With two copies, the loss of either server would stop the job.
        replicas = 1;
        if (!isAlone) connection.note('the cluster has no room for 3 replicas; keeping 1 copy');
      } else {
        const reason = (error as Error).message;
        throw new IoError(`cannot keep ${replicas} replicas at ${connection.address}: ${reason}`);
      }
    }
  }
}

async function storeRecord(
  connection: Connection,
  name: string,
  record: JobRecord,
): Promise<JobRecord> {
  const bucket = await openBucket(connection, new JobNames(name).stateBucket);
  const stored = await readRecord(name, bucket);
  if (stored) return stored;
  if (await compareAndSet(bucket, 'job', JSON.stringify(record), 0)) return record;
  throw new Error('another client is creating it');
}

function refuseOther(name: string, stored: JobRecord, wanted: JobRecord): void {
  const [theirs, ours] = [stored, wanted].map(({ partitions, settings }) =>
    Object.fromEntries(leavesOf({ partitions, ...settings })),
  );
  const unset = Object.fromEntries(Object.keys(theirs).map((setting) => [setting, 'not set']));
  const found = differences(theirs, { ...unset, ...ours });
  if (found) throw new ArgumentError(`the job ${name} exists with other settings: ${found}`);
}

async function addStreams(
  { client, manager }: Connection,
  name: string,
  partitions: number,
  config: Partial<StreamConfig>,
): Promise<void> {
  const names = new JobNames(name);
  const { num_replicas: replicas } = config;
  const present = new Set<string>();
  for await (const stream of manager.streams.names()) present.add(stream);
  try {
    const leases = { replicas, ttl: 2 * MAX_LEASE_MS, allow_direct: false };
    await new Kvm(client).create(names.leaseBucket, leases);
    for (let partition = 0; partition < partitions; partition++) {
      await new Objm(client).create(names.objectBucket(partition), { replicas });
      // The client's `create` passes over some failures.
      await manager.streams.info(names.objectStream(partition));
      if (present.has(names.stream(partition))) continue;
      const subject = names.subject(partition);
      await manager.streams.add({
        ...config,
        name: names.stream(partition),
        subjects: [subject, `${subject}.>`],
        discard: DiscardPolicy.Old,
      });
    }
  } catch (error) {
    throw explained(name, error);
  }
}

/** Trying again does not help with a limit or a refused configuration. */
function explained(name: string, error: unknown): unknown {
  const { status, message } = error as { status?: number; message: string };
  const isLasting = status === 400 || hasCode(error, ...OUT_OF_STORAGE);
  return isLasting ? new IoError(`cannot create the job ${name}: ${message}`) : error;
}
