// Merges the committed summaries of a job's partitions into one.

import { Observable, type Subscriber } from 'rxjs';
import { DURATION_RULE, parseDuration } from '../../../lib/values/duration.js';
import { checkMatching, mergeSummaries } from '../../../lib/summary/mergeSummaries.js';
import type { Summary } from '../../../lib/model/summary.js';
import { naming } from '../../sources/files.js';
import { pause } from '../../sources/waiting.js';
import { overruled, PartitionSummary, type Conclusion } from '../worker/partitionSummary.js';
import { jobDeleted, withJob, type Job } from '../job/job.js';
import {
  partitionProgress,
  progressOf,
  type PartitionCounts,
  type PartitionProgress,
} from '../job/jobStatus.js';
import { checkCall, type ServerOptions } from '../job/server.js';
import type { JobSettings } from '../job/settings.js';
import { StateStore } from '../job/stateStore.js';

/** The options of `gather`. */
export interface GatherOptions extends ServerOptions {
  /** Looks this often, such as `'1s'`, and emits whenever something changed. Default: only once. */
  readonly every?: string;
  /** First waits up to this long for what has been published to be committed. Default: `'0s'`. */
  readonly wait?: string;
}

/** All of a job's partitions, as of their last commits. */
export interface Gathered {
  /** As if the input ended here: open time windows are in it, and so is a kept remainder. */
  readonly summary: Summary;
  readonly settings: JobSettings;
  /** For each partition, the messages that are not yet in the summary. */
  readonly lag: readonly number[];
  /** For each partition, the messages that the server removed before they were in the summary. */
  readonly lost: readonly number[];
  /** For each partition, how often its log began anew or lost its end, with an unknown loss. */
  readonly resets: readonly number[];
  /** Readings that wait for the rest of their node. */
  readonly unfinished: number;
  /** Readings that were published again, and not counted again. */
  readonly duplicates: number;
  /** For each device, the readings that were set aside for their time. They count as skipped. */
  readonly wrongClocks: ReadonlyMap<string, number>;
  /** The counts of each partition, and its times. */
  readonly partitions: readonly PartitionCounts[];
  /** Whether all that had been published when gathering began has been committed. */
  readonly caughtUp: boolean;
}

type Part = PartitionProgress & Conclusion & { readonly isOverruled: boolean };

const POLL_MS = 200;

/**
 * Merges the latest summary of each partition of a job, once or `every` so often.
 *
 * @example
 * gather('fleet', { server, every: '1s' }).pipe(map(({ summary }) => summary), pLloydPP(4));
 */
export function gather(name: string, options: GatherOptions): Observable<Gathered> {
  const check = checkCall('gather', name, options, ['every', 'wait']);
  const { every, wait = '0s' } = options;
  const [everyMs, waitMs = -1] = [every, wait].map(parseDuration);
  check.rule(every === undefined || Boolean(everyMs), 'every', DURATION_RULE, every);
  check.rule(waitMs >= 0, 'wait', DURATION_RULE, wait);
  return new Observable<Gathered>((subscriber) => {
    const ended = new AbortController();
    withJob(name, options, (job) =>
      new Gatherer(job, ended.signal).emit(subscriber, waitMs, everyMs),
    ).then(
      () => subscriber.complete(),
      (error: unknown) => ended.signal.aborted || subscriber.error(error),
    );
    return () => ended.abort();
  });
}

class Gatherer {
  private readonly parts: (Part | undefined)[] = [];
  private merged: Summary | undefined;

  constructor(
    private readonly job: Job,
    private readonly signal: AbortSignal,
  ) {}

  async emit(subscriber: Subscriber<Gathered>, waitMs: number, everyMs?: number): Promise<void> {
    const { job, signal } = this;
    const persist = <Result>(attempt: () => Promise<Result>): Promise<Result> =>
      job.connection.persist(`gather ${job.name}`, attempt, { ms: everyMs && Infinity, signal });
    let progress = await persist(() => progressOf(job));
    const ends = progress.map(({ position, lag }) => position + lag);
    const reaches = (all: PartitionProgress[]): boolean =>
      all.every(({ position }, partition) => position >= ends[partition]);
    const deadline = performance.now() + waitMs;
    while (!reaches(progress) && performance.now() < deadline && !signal.aborted) {
      await pause(POLL_MS, signal);
      progress = await persist(() => progressOf(job));
    }
    for (let last = ''; !signal.aborted;) {
      let attempts = 0;
      const parts = await persist(() => {
        attempts++;
        return this.load();
      });
      const stamp = parts
        .map((part) => [part.commit.revision, part.lag, part.lost, part.resets])
        .join(';');
      // After an outage, an emission also says that the server is back.
      if (stamp !== last || attempts > 1)
        subscriber.next({ ...this.merge(parts), caughtUp: reaches(parts) });
      last = stamp;
      if (everyMs === undefined) return;
      await pause(everyMs, signal);
    }
  }

  private async load(): Promise<Part[]> {
    const { job } = this;
    if (await job.isGone()) throw jobDeleted(job.name);
    const parts: Part[] = [];
    // In turn, so that only one partition's unfinished nodes are in memory at a time.
    for (const partition of job.partitions) parts.push(await this.loadPart(partition));
    const presents = overruled(parts);
    for (const [partition, { isOverruled }] of parts.entries()) {
      if (isOverruled === presents.has(partition)) continue;
      parts[partition] = await this.conclude(partition, parts[partition], presents.get(partition));
    }
    return parts;
  }

  private async loadPart(partition: number): Promise<Part> {
    const { job } = this;
    const progress = await partitionProgress(job, partition);
    const known = this.parts[partition];
    if (known?.commit.revision === progress.commit.revision) return { ...known, ...progress };
    return this.conclude(partition, progress);
  }

  private async conclude(
    partition: number,
    progress: PartitionProgress,
    now?: number,
  ): Promise<Part> {
    const { job } = this;
    const checkpoint = await new StateStore(job, partition).checkpointOf(progress.commit);
    const conclusion = naming(`the state of partition ${partition}`, () =>
      new PartitionSummary(job.record, partition, checkpoint).conclude(now),
    );
    this.merged = undefined;
    return (this.parts[partition] = { ...progress, ...conclusion, isOverruled: now !== undefined });
  }

  private merge(parts: readonly Part[]): Omit<Gathered, 'caughtUp'> {
    const { settings } = this.job;
    const summaries = parts.map(({ summary }) => summary);
    checkMatching(summaries, (partition) => `partition ${partition}`);
    const wrongClocks = new Map<string, number>();
    for (const [key, rows] of parts.flatMap((part) => [...part.wrongClocks])) {
      wrongClocks.set(key, (wrongClocks.get(key) ?? 0) + rows);
    }
    return {
      wrongClocks,
      summary: (this.merged ??= mergeSummaries(summaries, { seed: settings.seed })),
      settings: structuredClone(settings),
      lag: parts.map(({ lag }) => lag),
      lost: parts.map(({ lost }) => lost),
      resets: parts.map(({ resets }) => resets),
      unfinished: parts.reduce((sum, { unfinished }) => sum + unfinished, 0),
      duplicates: parts.reduce((sum, { commit }) => sum + (commit.state?.duplicates ?? 0), 0),
      partitions: parts.map(({ counts, lag, lost, resets, commit }, partition) => ({
        partition,
        ...counts,
        lag,
        lost,
        resets,
        duplicates: commit.state?.duplicates ?? 0,
        lastMessageAt: commit.state?.readUntil,
        committedAt: commit.time,
      })),
    };
  }
}
