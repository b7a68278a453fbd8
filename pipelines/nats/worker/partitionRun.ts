// Runs one partition: loads its state, reads its log, and commits at intervals.

import type { JsMsg } from '@nats-io/jetstream';
import { interval } from 'ix/asynciterable/interval';
import { merge } from 'ix/asynciterable/merge';
import { wrapWithAbort } from 'ix/asynciterable/operators/withabort';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { FormatError } from '../../../lib/model/errors.js';
import { counted } from '../../../lib/values/counts.js';
import { naming } from '../../sources/files.js';
import { PartitionSummary } from './partitionSummary.js';
import { bookmarkOf, resetWarning } from '../job/bookmark.js';
import { parseOptionsOf } from '../job/settings.js';
import { MessageReader } from './messageReader.js';
import type { Job } from '../job/job.js';
import type { PartitionCounts } from '../job/jobStatus.js';
import { LogReader, type Stretch } from './logReader.js';
import { StateStore, type Commit } from '../job/stateStore.js';
import type { Skipped } from '../../../lib/model/reading.js';

const TICK_MS = 100;
/** A partition whose log has gone quiet waits only this share of the time between commits. */
const IDLE_SHARE = 0.25;
/** However large the state, saving it takes at most about one part in this many of the time. */
const WORK_PER_COMMIT = 5;
const SLOWEST_BYTES_PER_MS = 20_000;
/** The longest stretch of work that keeps leases and other partitions waiting. */
const TURN_MS = 10;

/** Summarizes a partition until `stop`, and commits a last time. `onRun` gets each run to look at. */
export async function runPartition(
  job: Job,
  partition: number,
  commitEveryMs: number,
  stop: AbortSignal,
  onRun: (run: PartitionRun) => void,
): Promise<void> {
  const store = new StateStore(job, partition);
  const load = async (): Promise<[Commit, Uint8Array | undefined]> => {
    await job.loadColumns();
    const commit = await store.latest();
    return [commit, await store.checkpointOf(commit)];
  };
  const patience = { ms: Infinity, signal: stop };
  try {
    // A run ends early if another worker has committed. The next one loads that commit.
    while (!stop.aborted) {
      const loaded = await job.connection.persist(`load partition ${partition}`, load, patience);
      const run = new PartitionRun(job, partition, store, stop, ...loaded);
      onRun(run);
      await run.run(commitEveryMs);
    }
  } catch (error) {
    const isStop = stop.aborted && (error as Error).name === 'AbortError';
    if (!isStop) throw error;
  }
}

/** The work on a partition from one loaded commit on. */
export class PartitionRun {
  private readonly summary: PartitionSummary;
  private readonly messages: MessageReader;
  private readonly subjectLength: number;
  private position: number;
  private readUntil: number | undefined;
  private lost: number;
  private resets: number;
  private committedAt = performance.now();
  private commitMs = 0;

  constructor(
    private readonly job: Job,
    private readonly partition: number,
    private readonly store: StateStore,
    private readonly stop: AbortSignal,
    private base: Commit,
    checkpoint: Uint8Array | undefined,
  ) {
    const { connection } = job;
    this.position = base.state?.position ?? 0;
    this.readUntil = base.state?.readUntil;
    this.lost = base.state?.lost ?? 0;
    this.resets = base.state?.resets ?? 0;
    this.subjectLength = job.names.subject(partition).length;
    const onSkip = (skip: Skipped): void =>
      connection.noteRarely(`skipping in ${partition}`, () => {
        const total = counted(this.summary.tally.skipped, 'row');
        return `partition ${partition} has skipped ${total}, the last: ${skip.message}`;
      });
    this.summary = naming(
      `the state of partition ${partition}`,
      () => new PartitionSummary(job.record, partition, checkpoint, onSkip),
    );
    const patience = { ms: Infinity, signal: stop };
    this.messages = new MessageReader(this.summary, parseOptionsOf(job.settings), {
      known: () => job.columns,
      propose: async (columns) =>
        job.columns ??
        connection.persist('store the columns', () => job.agreeOnColumns(columns), patience),
    });
  }

  async run(commitEveryMs: number): Promise<void> {
    const ended = new AbortController();
    const log = new LogReader(this.job, this.partition, bookmarkOf(this.base), ended.signal);
    // The ticks keep commits and stopping on time while the log is silent. Leaving the loop does
    // not close the sources of `merge`: the signal does.
    const stretchesAndTicks = wrapWithAbort(merge(log, interval(TICK_MS)), ended.signal);
    let quietSince = Infinity;
    try {
      for await (const stretch of stretchesAndTicks) {
        if (typeof stretch !== 'number') {
          await this.take(stretch);
          quietSince = stretch.isCaughtUp ? performance.now() : Infinity;
        }
        if (this.stop.aborted) break;
        const isIdle = performance.now() - quietSince >= TICK_MS;
        const period = (isIdle ? IDLE_SHARE : 1) * commitEveryMs;
        const rest = Math.max(period, Math.min(WORK_PER_COMMIT * this.commitMs, 30_000));
        if (performance.now() - this.committedAt >= rest && !(await this.commit())) return;
      }
      await this.commit();
    } finally {
      ended.abort();
    }
  }

  /** Asks the server where the log ends. */
  async counts(): Promise<PartitionCounts> {
    const { state: log } = await this.job.streamInfo(this.partition);
    const { partition, lost, resets, base } = this;
    return {
      partition,
      ...this.summary.counts,
      lag: Math.max(0, log.last_seq - (base.state?.position ?? 0)),
      lost,
      resets,
      duplicates: this.messages.duplicates,
      lastMessageAt: this.readUntil,
      // Only a commit that was loaded has the server's time.
      committedAt: base.time ?? (base.state && Date.now() - (performance.now() - this.committedAt)),
    };
  }

  private async take({ resetTo, readUntil, lost, messages }: Stretch): Promise<void> {
    this.readUntil = readUntil;
    if (resetTo !== undefined) {
      this.position = resetTo;
      this.job.connection.note(resetWarning(this.partition, ++this.resets));
    }
    if (lost > 0) {
      const range = `${this.position + 1} to ${this.position + lost}`;
      this.job.connection.note(
        `warning: partition ${this.partition} lost ${counted(lost, 'message')} (${range}), which the server removed before they were read, or refused for lack of room`,
      );
      this.lost += lost;
      this.position += lost;
    }
    let turnStart = performance.now();
    for (const message of messages) {
      if (this.stop.aborted) return;
      await this.takeMessage(message);
      if (performance.now() - turnStart < TURN_MS) continue;
      await nextTurn();
      turnStart = performance.now();
    }
  }

  private async takeMessage({ data, subject, seq, info }: JsMsg): Promise<void> {
    try {
      const device = subject.slice(this.subjectLength + 1) || undefined;
      await this.messages.take(data, device, info.timestampNanos / 1e6);
      this.position = seq;
    } catch (cause) {
      if (!(cause instanceof FormatError)) throw cause;
      const place = `message ${seq} of partition ${this.partition}`;
      throw new FormatError(`${place}: ${cause.message}`, { cause });
    }
  }

  /** False if the stored state has moved on without this run. */
  private async commit(): Promise<boolean> {
    const { position, readUntil, lost, resets, base, summary } = this;
    if (position === (base.state?.position ?? 0) && resets === (base.state?.resets ?? 0))
      return true;
    const bytes = timed(() => summary.checkpoint.toBytes());
    const { rows, skipped } = summary.tally;
    const { duplicates } = this.messages;
    const progress = { position, readUntil, lost, resets, rows, skipped, duplicates };
    let attemptMs = 0;
    const attempt = async (): Promise<Commit | undefined> => {
      const start = performance.now();
      const commit = await this.store.commit(base, progress, bytes.value);
      attemptMs = performance.now() - start;
      return commit;
    };
    // If a write took effect but its answer was lost, the repeat is refused and the state reloaded.
    const commit = await this.job.connection.persist(
      `commit partition ${this.partition}`,
      attempt,
      { ms: Infinity, signal: this.stop },
    );
    if (!commit) return false;
    this.base = commit;
    this.committedAt = performance.now();
    // Time beyond what the bytes explain was spent waiting, as for an election.
    this.commitMs = bytes.ms + Math.min(attemptMs, bytes.value.length / SLOWEST_BYTES_PER_MS);
    return true;
  }
}

function timed<Value>(work: () => Value): { value: Value; ms: number } {
  const start = performance.now();
  const value = work();
  return { value, ms: performance.now() - start };
}
