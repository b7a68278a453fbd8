// Loads and commits a partition's state. A large one goes to the object store.

import { Objm, type ObjectStore } from '@nats-io/obj';
import { randomUUID } from 'node:crypto';
import { reading } from './envelope.js';
import { compareAndSet, live, type Job } from './job.js';
import { stateFromBytes, stateToBytes, type PartitionState } from './partitionState.js';

/** A partition's last commit. Before the first, the revision is 0 and there is no state. */
export interface Commit {
  readonly revision: number;
  readonly state?: PartitionState;
}

export type CommitCounts = Omit<PartitionState, 'job' | 'size' | 'checkpoint'>;

const MAX_VALUE_BYTES = 2 ** 20;
/** For the other fields of the state, and the message's headers. */
const HEADROOM_BYTES = 1024;
const CHUNK_BYTES = 256 * 1024;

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
    const value = live(entry)?.value;
    const what = `the state of partition ${this.partition}`;
    const state = value && reading(what, () => stateFromBytes(value));
    // A worker of an earlier job of this name may have written it.
    const isOurs = state?.job === this.job.record.id;
    return { revision: entry?.revision ?? 0, state: isOurs ? state : undefined };
  }

  /** Throws if a later commit has removed the object meanwhile. */
  async checkpointOf({ state }: Commit): Promise<Uint8Array | undefined> {
    if (typeof state?.checkpoint !== 'string') return state?.checkpoint;
    const info = await (await this.objectStore()).info(state.checkpoint);
    if (!info) throw new Error(`the object ${state.checkpoint} is missing`);
    const { connection, names } = this.job;
    const stream = names.objectStream(this.partition);
    const subject = `$O.${info.bucket}.C.${info.nuid}`;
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
    const room = Math.min(connection.maxPayload, MAX_VALUE_BYTES) - HEADROOM_BYTES;
    const isLarge = bytes.length > room;
    const touchesObjects = isLarge || typeof base.state?.checkpoint === 'string';
    const lastOld = touchesObjects ? (await streams.info(stream)).state.last_seq : 0;
    const checkpoint = isLarge ? await this.upload(bytes, Math.min(room, CHUNK_BYTES)) : bytes;
    const state = { ...progress, job: record.id, size: bytes.length, checkpoint };
    const revision = await compareAndSet(bucket, this.key, stateToBytes(state), base.revision);
    if (revision === undefined) return undefined;
    // Whatever was uploaded before this commit began builds on an older revision, so no commit
    // can name it any more. That includes what killed workers left. The next commit retries.
    if (lastOld > 0) await streams.purge(stream, { seq: lastOld + 1 }).catch(() => undefined);
    return { revision, state };
  }

  private async upload(bytes: Uint8Array, chunkBytes: number): Promise<string> {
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
    await objects.put({ name, options: { max_chunk_size: chunkBytes } }, pieces);
    return name;
  }

  private async objectStore(): Promise<ObjectStore> {
    const { connection, names } = this.job;
    const name = names.objectBucket(this.partition);
    return (this.objects ??= await new Objm(connection.client).open(name, false));
  }
}
