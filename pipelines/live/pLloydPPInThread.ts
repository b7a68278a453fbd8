// Runs the solver in a worker thread, and skips the summaries that it cannot keep up with.

import { once } from 'node:events';
import type { Worker } from 'node:worker_threads';
import { map, Observable, pipe, type OperatorFunction, type Subscriber } from 'rxjs';
import type { Clustering } from '../../lib/model/clustering.js';
import { emptyInput } from '../../lib/cluster/problem.js';
import type { SolverSettings, SolverState } from '../../lib/cluster/solver.js';
import { DataError, ProbiError, show } from '../../lib/model/errors.js';
import { packNodes } from '../../lib/summary/packedNodes.js';
import { contentOf, isSummary, SUMMARY_RULE, type Summary } from '../../lib/model/summary.js';
import { pLloydPP } from '../../operators/pLloydPP.js';
import type { SolverOptions } from '../../operators/support/solverOperator.js';
import type { Answer, Question } from './solverWorker.js';
import { startThread } from '../sources/threads.js';

export interface Solved {
  readonly summary: Summary;
  readonly clustering: Clustering;
}

/** A snapshot is stale once a newer one is there and it has waited this long, or behind so many. */
const PATIENCE_MS = 1000;
const MAX_WAITING = 32;
/** Handing a summary over may take at most a fifth of this thread's time. */
const REST_FACTOR = 4;

/**
 * `pLloydPP` in a worker thread, so that a slow solve leaves this one free for its connections.
 * It takes summaries, skips those that go stale while it is busy, and always clusters the last.
 *
 * @example
 * nodes.pipe(mergeReduce(2000, probiReduce(10), { emitEvery: 500 }), pLloydPPInThread(10));
 *
 * @see skipStale, which needs no thread and runs in browsers
 */
export function pLloydPPInThread(
  k: number,
  options: SolverOptions = {},
): OperatorFunction<Summary, Clustering> {
  return pipe(
    solveInThread(k, options),
    map(({ clustering }) => clustering),
  );
}

/** Also tells which summary each clustering is of. */
export function solveInThread(
  k: number,
  options: SolverOptions,
): OperatorFunction<Summary, Solved> {
  // Called only to check the arguments.
  pLloydPP(k, options);
  const { checkpoint, ...rest } = options;
  const settings = structuredClone({ ...rest, k });
  return (summaries) =>
    new Observable<Solved>((subscriber) => {
      const thread = new SolverThread(settings, checkpoint?.restore('pLloydPP'), subscriber);
      checkpoint?.track('pLloydPP', () => thread.state);
      subscriber.add(() => thread.close());
      return summaries.subscribe({
        next: (summary) => thread.offer(summary),
        error: (error: unknown) => subscriber.error(error),
        complete: () => thread.finish(),
      });
    });
}

class SolverThread {
  private worker: Worker | undefined;
  private readonly waiting: { summary: Summary; since: number }[] = [];
  private isBusy = false;
  private isFinishing = false;
  private hasSolved = false;
  private restsUntil = 0;

  constructor(
    private readonly settings: SolverSettings,
    public state: SolverState = { nextId: 0, solved: 0 },
    private readonly subscriber: Subscriber<Solved>,
  ) {}

  offer(summary: Summary): void {
    if (!isSummary(summary)) {
      return this.subscriber.error(new DataError(`expected ${SUMMARY_RULE}, got ${show(summary)}`));
    }
    if (summary.weight === 0) return;
    if (this.waiting.push({ summary, since: performance.now() }) > MAX_WAITING)
      this.waiting.shift();
    this.work();
  }

  finish(): void {
    this.isFinishing = true;
    this.work();
  }

  close(): void {
    void this.worker?.terminate();
  }

  private work(): void {
    if (this.isBusy) return;
    this.isBusy = true;
    this.solveWaiting().catch((error: unknown) => this.subscriber.error(error));
  }

  private async solveWaiting(): Promise<void> {
    const { waiting, subscriber } = this;
    while (waiting.length > 0 && !subscriber.closed) {
      const now = performance.now();
      if (now < this.restsUntil && !this.isFinishing) {
        await new Promise((resolve) => setTimeout(resolve, this.restsUntil - now));
        continue;
      }
      while (waiting.length > 1 && now - waiting[0].since > PATIENCE_MS) waiting.shift();
      const [{ summary }] = waiting.splice(0, 1);
      const clustering = await this.solve(summary);
      this.hasSolved = true;
      subscriber.next({ summary, clustering });
    }
    this.isBusy = false;
    if (!this.isFinishing) return;
    if (this.hasSolved) subscriber.complete();
    else subscriber.error(emptyInput());
  }

  private async solve(summary: Summary): Promise<Clustering> {
    const worker = (this.worker ??= startThread('live/solverWorker.js'));
    const start = performance.now();
    const { facts, held } = contentOf(summary);
    const { settings, state } = this;
    worker.postMessage({ settings, state, facts, nodes: packNodes(held()) } satisfies Question);
    this.restsUntil = performance.now() + REST_FACTOR * (performance.now() - start);
    const [answer] = (await once(worker, 'message')) as [Answer];
    if ('error' in answer) throw Object.assign(new ProbiError(), answer.error);
    this.state = structuredClone(answer.state);
    return answer.clustering;
  }
}
