import {
  filter,
  interval,
  merge,
  Observable,
  Subject,
  tap,
  timer,
  type MonoTypeOperatorFunction,
} from 'rxjs';
import type { UncertainNode } from '../../../lib/model/node.js';

/** A count of nodes, or a period. Undefined is each second in which there were new nodes. */
export type Every = { readonly nodes: number } | { readonly milliseconds: number } | undefined;

const SECOND = 1000;

/** Says when a snapshot is due. */
export class Cadence {
  readonly ticks: Observable<unknown>;
  /** Whether the nodes have ended, so that the next snapshot is the last. */
  hasEnded = false;
  private readonly counted = new Subject<void>();
  private hasNews = true;
  private hasTicked = false;

  constructor(
    private readonly every: Every,
    private readonly count: number,
    isResumed: boolean,
  ) {
    const timed: Observable<unknown> = every
      ? 'milliseconds' in every
        ? interval(every.milliseconds)
        : this.counted
      : interval(SECOND).pipe(filter(() => this.hasNews));
    // After a restart, a quiet feed shows what it holds without waiting for its next turn.
    const resumed = timer(SECOND).pipe(filter(() => isResumed && !this.hasTicked));
    this.ticks = merge(timed, resumed).pipe(
      tap(() => ([this.hasNews, this.hasTicked] = [false, true])),
    );
  }

  /** Goes just before `mergeReduce`. A tick follows its node, so that the snapshot has it. */
  readonly counting: MonoTypeOperatorFunction<UncertainNode> = (nodes) =>
    new Observable((subscriber) => {
      const period = this.every && 'nodes' in this.every ? this.every.nodes : Infinity;
      let left = period - (this.count % period);
      return nodes.subscribe({
        next: (node) => {
          this.hasNews = true;
          subscriber.next(node);
          if (--left > 0) return;
          left = period;
          this.counted.next();
        },
        error: (error: unknown) => subscriber.error(error),
        complete: () => {
          this.hasEnded = true;
          subscriber.complete();
        },
      });
    });
}
