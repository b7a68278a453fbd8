// A worker's main loop: claims its share of the partitions, runs them, and hands them over.

import { randomBytes } from 'node:crypto';
import { hostname } from 'node:os';
import { DURATION_RULE, parseDuration } from '../../../lib/values/duration.js';
import { IoError } from '../../../lib/model/errors.js';
import { pause } from '../../sources/waiting.js';
import { jobDeleted, withJob, type Job } from '../job/job.js';
import { progressOf, type PartitionCounts } from '../job/jobStatus.js';
import { fairShare, Leases, type Lease } from './leases.js';
import { DEFAULT_COMMIT_EVERY, DEFAULT_LEASE, MAX_LEASE_MS, MIN_LEASE_MS } from '../job/limits.js';
import { runPartition, type PartitionRun } from './partitionRun.js';
import { checkCall, type ServerOptions } from '../job/server.js';
import { SETTING_NAMES, type JobSettings } from '../job/settings.js';
import { keepStateHistory } from '../job/stateStore.js';

/** The options of `runWorker`. */
export interface WorkerOptions extends ServerOptions {
  /** How long after a worker falls silent its partitions are free. Default: `'6s'`. */
  readonly lease?: string;
  /** The time between commits; a quarter of it once the log goes quiet. Default: `'2s'`. */
  readonly commitEvery?: string;
  /** Stops once every partition of the job has caught up. Default: false. */
  readonly drain?: boolean;
  /** Settings that the job must have, or the worker is refused. Default: none. */
  readonly expect?: Partial<JobSettings>;
  /** Makes the worker commit, hand over its partitions and stop. Default: none. */
  readonly signal?: AbortSignal;
  /** Called about once a second, with the partitions that the worker holds. Default: none. */
  readonly onCounts?: (partitions: PartitionCounts[]) => void;
}

const OPTIONS = ['lease', 'commitEvery', 'drain', 'expect', 'signal', 'onCounts'];
const LONGEST_ROUND_MS = 1000;
const DRAINING_ROUND_MS = 200;
/** A cluster in the middle of a restart can deny that a stream exists. */
const ROUNDS_UNTIL_GONE = 3;

/**
 * Takes a fair share of a job's partitions and summarizes them, until `signal` or `drain` ends it.
 * It waits out a server that goes away, and may itself be killed at any moment.
 *
 * @example
 * await runWorker('fleet', { server, drain: true });
 */
export function runWorker(name: string, options: WorkerOptions): Promise<void> {
  const check = checkCall('runWorker', name, options, OPTIONS);
  const { lease = DEFAULT_LEASE, commitEvery = DEFAULT_COMMIT_EVERY, expect = {} } = options;
  const [leaseMs = 0, commitEveryMs = 0] = [lease, commitEvery].map(parseDuration);
  const isLease = leaseMs >= MIN_LEASE_MS && leaseMs <= MAX_LEASE_MS;
  check.rule(isLease, 'lease', 'a duration from 500ms to 5m', lease);
  check.rule(commitEveryMs > 0, 'commitEvery', DURATION_RULE, commitEvery);
  check.type('drain', options.drain, 'boolean');
  check.type('signal', options.signal, 'object');
  check.type('onCounts', options.onCounts, 'function');
  check.options(expect, ['k', ...SETTING_NAMES]);
  return withJob(name, options, async (job) => {
    job.expect(expect);
    const { connection } = job;
    await connection
      .persist('keep a second value of each state', () => keepStateHistory(job), {
        signal: options.signal,
      })
      .catch((error: unknown) => {
        if (!(error instanceof IoError)) return;
        connection.note(`warning: ${error.message}; a full account may lose the last commit`);
      });
    connection.waitsForRoom = !options.drain;
    await new Worker(job, await Leases.open(job), leaseMs, commitEveryMs).run(options);
  });
}

interface Holding {
  revision: number;
  readonly stop: AbortController;
  /** Settles after the last commit. */
  readonly done: Promise<void>;
  isDone: boolean;
  /** Undefined until the state is loaded. */
  run?: PartitionRun;
}

class Worker {
  /** Ids sort by age, so that a newcomer takes no more than it must from the others. */
  private readonly id = [
    Date.now().toString(36) + randomBytes(2).toString('hex'),
    hostname().replace(/[^\w-]/g, '-'),
    process.pid,
  ].join('-');
  private readonly held = new Map<number, Holding>();
  private readonly ended = new AbortController();
  private failure: unknown;
  private roundsGone = 0;
  private told = '';

  constructor(
    private readonly job: Job,
    private readonly leases: Leases,
    private readonly leaseMs: number,
    private readonly commitEveryMs: number,
  ) {}

  async run({ drain, signal: given, onCounts }: WorkerOptions): Promise<void> {
    const { signal } = this.ended;
    const end = (): void => this.ended.abort();
    if (given?.aborted) return;
    given?.addEventListener('abort', end);
    const period = Math.min(this.leaseMs / 4, drain ? DRAINING_ROUND_MS : LONGEST_ROUND_MS);
    const round = async (): Promise<void> => {
      if (!(await this.jobIsThere())) return;
      await this.balance();
      if (onCounts) void this.counts().then(onCounts);
      if (drain && (await progressOf(this.job)).every(({ lag }) => lag === 0)) end();
    };
    try {
      while (!signal.aborted) {
        await this.job.connection.persist('renew the leases', round, { ms: Infinity, signal });
        await pause(period, signal);
      }
    } catch (error) {
      if (!signal.aborted) this.failure = error;
    }
    given?.removeEventListener('abort', end);
    await this.leave();
    if (this.failure) throw this.failure;
  }

  private async jobIsThere(): Promise<boolean> {
    this.roundsGone = (await this.job.isGone()) ? this.roundsGone + 1 : 0;
    if (this.roundsGone < ROUNDS_UNTIL_GONE) return this.roundsGone === 0;
    throw jobDeleted(this.job.name);
  }

  private async balance(): Promise<void> {
    const { id, held } = this;
    await this.leases.announce(id, this.leaseMs);
    const { leases, workers } = await this.leases.roster();
    await Promise.all(Array.from(held, ([at, holding]) => this.renew(at, holding, leases[at])));
    const share = fairShare(id, workers, leases.length);
    for (const at of this.working().slice(share)) held.get(at)?.stop.abort();
    for (const [partition, { holder, revision }] of leases.entries()) {
      if (this.working().length >= share || this.ended.signal.aborted) break;
      if (held.has(partition) || (holder !== undefined && holder !== id)) continue;
      const taken = await this.leases.hold(partition, id, this.leaseMs, revision);
      if (taken !== undefined) this.start(partition, taken);
    }
    this.tell();
  }

  private async renew(partition: number, holding: Holding, lease: Lease): Promise<void> {
    const { holder = this.id, revision } = lease;
    if (holding.isDone) {
      if (holder === this.id) await this.leases.release(partition, revision);
      this.held.delete(partition);
      return;
    }
    const renewed =
      holder === this.id && (await this.leases.hold(partition, this.id, this.leaseMs, revision));
    if (renewed) holding.revision = renewed;
    else holding.stop.abort();
  }

  private start(partition: number, revision: number): void {
    const stop = new AbortController();
    const onRun = (run: PartitionRun): void => void (holding.run = run);
    const done = runPartition(this.job, partition, this.commitEveryMs, stop.signal, onRun)
      .catch((error: unknown) => {
        this.failure ??= error;
        this.ended.abort();
      })
      .finally(() => (holding.isDone = true));
    const holding: Holding = { revision, stop, done, isDone: false };
    this.held.set(partition, holding);
  }

  private working(): number[] {
    const partitions = [...this.held].flatMap(([at, { stop }]) => (stop.signal.aborted ? [] : at));
    return partitions.sort((a, b) => a - b);
  }

  /** A partition whose log does not answer is left out, and must not hold up the leases. */
  private async counts(): Promise<PartitionCounts[]> {
    const asked = this.working().flatMap((at) => this.held.get(at)?.run?.counts() ?? []);
    const answers = await Promise.allSettled(asked);
    return answers.flatMap((answer) => (answer.status === 'fulfilled' ? answer.value : []));
  }

  private tell(): void {
    const partitions = this.working();
    const text =
      partitions.length === 0
        ? 'standing by: other workers hold the partitions'
        : `working on partition${partitions.length > 1 ? 's' : ''} ${partitions.join(', ')}`;
    if (text !== this.told) this.job.connection.note((this.told = text));
  }

  /** If a release fails, the lease runs out by itself. */
  private async leave(): Promise<void> {
    await Promise.allSettled([
      this.leases.withdraw(this.id),
      ...Array.from(this.held, async ([partition, holding]) => {
        holding.stop.abort();
        await holding.done;
        await this.leases.release(partition, holding.revision);
      }),
    ]);
  }
}
