// Loads and commits a partition's state. A large one goes to the object store.

import { Objm, type ObjectInfo, type ObjectStore } from '@nats-io/obj';
import { randomUUID } from 'node:crypto';
import { naming } from '../../sources/files.js';
import { compareAndSet, live, type Job } from './job.js';
import { streamOf } from './jobNames.js';
import { MAX_VALUE_BYTES, STATE_HISTORY } from './limits.js';
import { stateFromBytes, stateToBytes, type PartitionState } from './partitionState.js';
import { isFull } from './serverLimits.js';

/** A partition's last commit. Before the first, the revision is 0 and there is no state. */
export interface Commit {
  readonly revision: number;
  readonly state?: PartitionState;
  /** When the server stored the state, for a commit that was read back. */
  readonly time?: number;
  /** Whether the server takes the key for absent, so that the next commit must name revision 0. */
  readonly isHidden?: boolean;
}

type CommitCounts = Omit<PartitionState, 'job' | 'size' | 'checkpoint'>;

/** For the other fields of the state, and the message's headers. */
const HEADROOM_BYTES = 1024;
const CHUNK_BYTES = 256 * 1024;

/** Gives the state bucket of a job from an earlier release the history that protects a commit. */
export async function keepStateHistory({ connection, names }: Job): Promise<void> {
  const { streams } = connection.manager;
  const stream = streamOf(names.stateBucket);
  const { config } = await streams.info(stream);
  if (config.max_msgs_per_subject !== 1) return;
  await streams.update(stream, { max_msgs_per_subject: STATE_HISTORY });
}

/** Where one partition's state is kept. A failed request throws, and may be repeated. */
export class StateStore {
  private readonly key: string;
  private objects: ObjectStore | undefined;

  constructor(
    private readonly job: Job,
    private readonly partition: number,
  ) {
    this.key = `state.${partition}`;
  }

  async latest(): Promise<Commit> {
    const entry = await this.job.bucket.get(this.key);
    if (!entry) return this.hiddenCommit();
    return this.commitOf(entry.revision, entry.created, live(entry)?.value);
  }

  /** Throws if a later commit has removed the object meanwhile. */
  async checkpointOf({ state }: Commit): Promise<Uint8Array | undefined> {
    if (typeof state?.checkpoint !== 'string') return state?.checkpoint;
    const info = await (await this.objectStore()).info(state.checkpoint);
    if (!info) throw new Error(`the object ${state.checkpoint} is missing`);
    const { connection, names } = this.job;
    const stream = names.objectStream(this.partition);
    const subject = chunkSubject(info);
    const chunks: Uint8Array[] = [];
    // Not by the client's `get`: that needs a consumer, which a cluster may place on a dead
    // server, and it waits for ever for chunks that have been removed.
    for (let seq = 1; chunks.length < info.chunks;) {
      const chunk = await connection.manager.direct.getMessage(stream, {
        seq,
        next_by_subj: subject,
      });
      if (!chunk) break;
      chunks.push(chunk.data);
      seq = chunk.seq + 1;
    }
    const checkpoint = Buffer.concat(chunks);
    if (checkpoint.length !== state.size) throw new Error('the checkpoint came only in part');
    return checkpoint;
  }

  /** Gives the new commit, or undefined if another has come after `base`. */
  async commit(
    base: Commit,
    progress: CommitCounts,
    bytes: Uint8Array,
  ): Promise<Commit | undefined> {
    const { connection, names, bucket, record } = this.job;
    const { streams } = connection.manager;
    const stream = names.objectStream(this.partition);
    const room =
      Math.min(Math.floor(0.75 * connection.maxPayload), MAX_VALUE_BYTES) - HEADROOM_BYTES;
    const isLarge = bytes.length > room;
    const touchesObjects = isLarge || typeof base.state?.checkpoint === 'string';
    const lastOld = touchesObjects ? (await streams.info(stream)).state.last_seq : 0;
    const object = isLarge ? await this.upload(bytes, Math.min(room, CHUNK_BYTES)) : undefined;
    const checkpoint = object?.name ?? bytes;
    const state = { ...progress, job: record.id, size: bytes.length, checkpoint };
    const expected = base.isHidden ? 0 : base.revision;
    const writing = compareAndSet(bucket, this.key, stateToBytes(state), expected);
    const revision = await writing.catch(async (error: unknown) => {
      // No commit names this object, and it would take up the room that the next attempt needs.
      if (object && isFull(error)) await streams.purge(stream, { filter: chunkSubject(object) });
      throw error;
    });
    if (revision === undefined) return undefined;
    // Whatever was uploaded before this commit began builds on an older revision, so no commit
    // can name it any more. That includes what killed workers left. The next commit retries.
    if (lastOld > 0) await streams.purge(stream, { seq: lastOld + 1 }).catch(() => undefined);
    return { revision, state };
  }

  /** Once a full account has refused a value, server 2.9 finds the one before only by a scan. */
  private async hiddenCommit(): Promise<Commit> {
    const { connection, names } = this.job;
    const subject = `$KV.${names.stateBucket}.${this.key}`;
    let commit: Commit = { revision: 0 };
    for (;;) {
      const request = { seq: commit.revision + 1, next_by_subj: subject };
      const next = await connection.manager.streams.getMessage(
        streamOf(names.stateBucket),
        request,
      );
      if (!next) return commit;
      // An empty value marks a deletion.
      const value = next.data.length > 0 ? next.data : undefined;
      commit = { ...this.commitOf(next.seq, next.time, value), isHidden: true };
    }
  }

  private commitOf(revision: number, time: Date, value?: Uint8Array): Commit {
    const what = `the state of partition ${this.partition}`;
    const state = value && naming(what, () => stateFromBytes(value));
    // A worker of an earlier job of this name may have written it.
    const isOurs = state?.job === this.job.record.id;
    return isOurs ? { revision, state, time: time.getTime() } : { revision };
  }

  private async upload(bytes: Uint8Array, chunkBytes: number): Promise<ObjectInfo> {
    const name = randomUUID();
    const objects = await this.objectStore();
    // In pieces, since the client copies all that is left of a piece for each chunk that it sends.
    const pieces = new ReadableStream<Uint8Array>({
      start(controller) {
        for (let at = 0; at < bytes.length; at += chunkBytes) {
          controller.enqueue(bytes.subarray(at, at + chunkBytes));
        }
        controller.close();
      },
    });
    return objects.put({ name, options: { max_chunk_size: chunkBytes } }, pieces);
  }

  private async objectStore(): Promise<ObjectStore> {
    const { connection, names } = this.job;
    const name = names.objectBucket(this.partition);
    return (this.objects ??= await new Objm(connection.client).open(name, false));
  }
}

function chunkSubject({ bucket, nuid }: ObjectInfo): string {
  return `$O.${bucket}.C.${nuid}`;
}
