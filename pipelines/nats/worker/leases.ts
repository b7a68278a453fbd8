// Shares a job's partitions among its workers, by leases that expire.

import type { KV, KvEntry } from '@nats-io/kv';
import * as v from 'valibot';
import { compareAndSet, live, openBucket, type Job } from '../job/job.js';
import { streamOf } from '../job/jobNames.js';

/** Who holds a partition, if anyone, and the revision that a claim must name. */
export interface Lease {
  readonly holder?: string;
  readonly revision: number;
}

/** The leases, by partition, and the workers that are alive, in the order that all agree on. */
interface Roster {
  readonly leases: Lease[];
  readonly workers: string[];
}

const claim = v.pipe(v.string(), v.parseJson(), v.object({ worker: v.string(), ms: v.number() }));

/**
 * Leases only keep workers from doing the same work twice. No count depends on them: that is
 * the commit's business. They age by the server's clock, so workers' clocks need not agree.
 */
export class Leases {
  private constructor(
    private readonly job: Job,
    private readonly bucket: KV,
  ) {}

  static async open(job: Job): Promise<Leases> {
    return new Leases(job, await openBucket(job.connection, job.names.leaseBucket));
  }

  /** Tells the others that a worker is there, and wants its share. */
  async announce(worker: string, ms: number): Promise<void> {
    await this.bucket.put(`worker.${worker}`, JSON.stringify({ worker, ms }));
  }

  async withdraw(worker: string): Promise<void> {
    await this.bucket.delete(`worker.${worker}`);
  }

  /** Takes or renews a lease. Gives its new revision, or undefined if another worker was first. */
  hold(partition: number, worker: string, ms: number, at: number): Promise<number | undefined> {
    return compareAndSet(this.bucket, `lease.${partition}`, JSON.stringify({ worker, ms }), at);
  }

  async release(partition: number, at: number): Promise<void> {
    await compareAndSet(this.bucket, `lease.${partition}`, '{}', at);
  }

  /** As of `now`, or else of the bucket's last write, which for a worker is its own. */
  async roster(now?: number): Promise<Roster> {
    const { connection, names, partitions } = this.job;
    const prefix = `$KV.${names.leaseBucket}.`;
    const { state } = await connection.manager.streams.info(streamOf(names.leaseBucket), {
      subjects_filter: `${prefix}worker.*`,
    });
    const clock = now ?? Date.parse(state.last_ts);
    const read = (keys: string[]): Promise<(KvEntry | null)[]> =>
      Promise.all(keys.map((key) => this.bucket.get(key)));
    const [workers, leases] = await Promise.all([
      read(Object.keys(state.subjects ?? {}).map((subject) => subject.slice(prefix.length))),
      read(partitions.map((partition) => `lease.${partition}`)),
    ]);
    return {
      workers: workers.flatMap((entry) => holderOf(entry, clock) ?? []).sort(),
      leases: leases.map((entry) => ({
        holder: holderOf(entry, clock),
        revision: entry?.revision ?? 0,
      })),
    };
  }
}

function holderOf(entry: KvEntry | null, now: number): string | undefined {
  const parsed = v.safeParse(claim, live(entry)?.string());
  if (!entry || !parsed.success) return undefined;
  return now - entry.created.getTime() < parsed.output.ms ? parsed.output.worker : undefined;
}

/** How many partitions a worker should hold. The shares of all add up to `partitions`. */
export function fairShare(worker: string, workers: readonly string[], partitions: number): number {
  const all = [...new Set([...workers, worker])].sort();
  const getsExtra = all.indexOf(worker) < partitions % all.length;
  return Math.floor(partitions / all.length) + Number(getsExtra);
}
