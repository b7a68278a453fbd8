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
import { compareAndSet, openBucket, readRecord } from './job.js';
import type { JobRecord } from './jobRecord.js';
import { JobNames, streamOf } from './jobNames.js';
import {
  DEFAULT_MAX_AGE,
  DEFAULT_PARTITIONS,
  MAX_LEASE_MS,
  MAX_PARTITIONS,
  MAX_VALUE_BYTES,
  STATE_HISTORY,
} from './limits.js';
import { checkCall, type ServerOptions } from './server.js';
import { hasCode, INSUFFICIENT_RESOURCES } from './serverLimits.js';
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
const LEASE_BUCKET_BYTES = 2 ** 20;
/** A cluster that has just started needs a moment to learn of all its servers. */
const PLACEMENT_MS = 10_000;
const NOT_CLUSTERED = 10074;
const TOO_FEW_SERVERS = [10005, INSUFFICIENT_RESOURCES];
const MAX_BYTES_REQUIRED = 10113;
const INVALID_CONFIG = 10052;
/** The limits that a new stream can meet, by the code of the server's error. */
const LIMITS: Record<number, string | undefined> = {
  10002: "see the account's storage limit max_file",
  10027: "a job needs 2 streams, and 2 more for each partition; see the account's max_streams",
  10047: "see the account's storage limit max_file, and the server's max_file_store",
  [MAX_BYTES_REQUIRED]: 'it has max_bytes_required, so give the job --max-bytes (maxBytes in code)',
  10122: "see the account's disk_max_stream_bytes",
};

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
  // The server chooses the duplicate window: two minutes, or less if the age or its limit is less.
  const retention = { max_age: nanos(age), max_bytes: maxBytes ?? -1 };
  // A new value needs room beside those that it replaces, and so do the record and the columns.
  const stateBytes = maxBytes && (STATE_HISTORY * partitions + 2) * MAX_VALUE_BYTES;

  return connected(options, async (connection) => {
    const task = `create the job ${name}`;
    const copies = await connection.persist(task, () =>
      placeState(connection, name, replicas, stateBytes),
    );
    const stored = await connection.persist(task, () => storeRecord(connection, name, record));
    const isNew = stored.id === record.id;
    if (!isNew) refuseOther(name, stored, record);
    try {
      // For a job that is there, this completes what an interrupted call left undone.
      const config = { ...retention, num_replicas: copies };
      await connection.persist(task, () => addStreams(connection, name, partitions, config, isNew));
    } catch (error) {
      if (isNew) await removeJob(connection, name).catch(() => undefined);
      throw error;
    }
    return isNew;
  });
}

/** Makes the state bucket, and gives the number of replicas that it got. */
async function placeState(
  connection: Connection,
  name: string,
  asked?: number,
  maxBytes?: number,
): Promise<number> {
  const { stateBucket } = new JobNames(name);
  const { cluster, connect_urls: peers } = connection.nats.info ?? {};
  let replicas = asked ?? (cluster ? 3 : 1);
  const deadline = performance.now() + (peers?.length === 2 ? 2000 : PLACEMENT_MS);
  for (;;) {
    try {
      const options = { replicas, history: STATE_HISTORY, allow_direct: false };
      await boundIfRequired(maxBytes, (bound) =>
        new Kvm(connection.client).create(stateBucket, { ...options, ...bound }),
      );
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
  connection: Connection,
  name: string,
  partitions: number,
  config: Partial<StreamConfig>,
  isNewJob: boolean,
): Promise<void> {
  const { client, manager } = connection;
  const names = new JobNames(name);
  const { num_replicas: replicas, max_bytes: maxBytes } = config;
  const present = new Set<string>();
  for await (const stream of manager.streams.names()) present.add(stream);
  try {
    const leases = { replicas, ttl: 2 * MAX_LEASE_MS, allow_direct: false };
    await boundIfRequired(LEASE_BUCKET_BYTES, (bound) =>
      new Kvm(client).create(names.leaseBucket, { ...leases, ...bound }),
    );
    for (let partition = 0; partition < partitions; partition++) {
      await boundIfRequired(maxBytes, (bound) =>
        new Objm(client).create(names.objectBucket(partition), { replicas, ...bound }),
      );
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
      if (isNewJob) continue;
      connection.note(`warning: the log of partition ${partition} was missing, and begins anew`);
    }
  } catch (error) {
    throw explained(name, error);
  }
}

/** A full bucket refuses writes, so it gets a bound only where the account insists on one. */
async function boundIfRequired(
  maxBytes: number | undefined,
  create: (bound: { max_bytes?: number }) => Promise<unknown>,
): Promise<void> {
  try {
    await create({});
  } catch (error) {
    if (!hasCode(error, MAX_BYTES_REQUIRED) || maxBytes === undefined) throw error;
    await create({ max_bytes: maxBytes });
  }
}

/** Trying again does not help with a limit or a refused configuration. */
function explained(name: string, error: unknown): unknown {
  const { status, code, message } = error as { status?: number; code: number; message: string };
  const limit = LIMITS[code];
  if (!limit && status !== 400 && !hasCode(error, INVALID_CONFIG)) return error;
  return new IoError(`cannot create the job ${name}: ${message}${limit ? `; ${limit}` : ''}`);
}
