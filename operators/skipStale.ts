import {
  asyncScheduler,
  concatWith,
  defer,
  filter,
  merge,
  Observable,
  Subject,
  tap,
  type MonoTypeOperatorFunction,
  type SchedulerLike,
  type Subscription,
} from 'rxjs';
import { ArgumentCheck } from '../lib/model/arguments.js';

/** The options of `skipStale`. */
export interface SkipStaleOptions {
  /** The share of all time that the stages after it may take. Default: 0.25. */
  readonly share?: number;
  /** The milliseconds that they may take in one go before the share counts. Default: 1000. */
  readonly burst?: number;
  /** Tells the time. Default: `asyncScheduler`. */
  readonly scheduler?: SchedulerLike;
}

/**
 * Passes each value on at once while the stages after it keep within their share of the time.
 * Once they are over it, only the newest value waits for its turn. The last value always passes.
 *
 * @example
 * nodes.pipe(mergeReduce(2000, probiReduce(10), { emitEvery: 100 }), skipStale(), pLloydPP(10));
 *
 * @see {@link mergeReduce}, whose snapshots cost little until they are clustered.
 */
export function skipStale<Value>(options: SkipStaleOptions = {}): MonoTypeOperatorFunction<Value> {
  const check = new ArgumentCheck('skipStale');
  check.options(options, ['share', 'burst', 'scheduler']);
  const { share = 0.25, burst = 1000, scheduler = asyncScheduler } = options;
  check.fraction('share', share);
  check.rule(Number.isFinite(burst) && burst >= 0, 'burst', 'a number of milliseconds', burst);
  check.rule(typeof scheduler?.schedule === 'function', 'scheduler', 'a scheduler', scheduler);

  return (source) =>
    new Observable<Value>((subscriber) => {
      const released = new Subject<Value>();
      let allowance = burst;
      let settledAt = scheduler.now();
      let waiting: Value[] = [];
      let timer: Subscription | undefined;

      /** Credits the time since the last call, and tells its length. A clock may be set back. */
      const settle = (): number => {
        const now = scheduler.now();
        const elapsed = Math.max(0, now - settledAt);
        settledAt = now;
        allowance = Math.min(burst, allowance + elapsed * share);
        return elapsed;
      };
      const release = (): void => {
        const values = waiting;
        waiting = [];
        timer?.unsubscribe();
        timer = undefined;
        settle();
        for (const value of values) released.next(value);
        const before = allowance;
        allowance = before - settle() * (1 - share);
      };
      const offer = (value: Value): false => {
        waiting = [value];
        settle();
        if (allowance >= 0) release();
        else timer ??= scheduler.schedule(release, Math.ceil(-allowance / share));
        return false;
      };
      const offered = source.pipe(
        filter(offer),
        concatWith(defer(() => (release(), []))),
        tap({ complete: () => released.complete() }),
      );
      subscriber.add(() => timer?.unsubscribe());
      // Handing over the subscriber itself lets it stop a synchronous source.
      return merge(released, offered).subscribe(subscriber);
    });
}
