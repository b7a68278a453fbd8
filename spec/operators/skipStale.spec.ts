import { map, NEVER, range, startWith, Subject, take, tap, VirtualTimeScheduler } from 'rxjs';
import { TestScheduler } from 'rxjs/testing';
import { describe, expect, it } from 'vitest';
import { ArgumentError } from '../../lib/model/errors.js';
import { skipStale, type SkipStaleOptions } from '../../operators/skipStale.js';

/** A stage after `skipStale` that takes `cost` milliseconds of virtual time for each value. */
function slowStage(cost: number, options: SkipStaleOptions) {
  const scheduler = new VirtualTimeScheduler();
  const source = new Subject<number>();
  const passed: number[] = [];
  const subscription = source.pipe(skipStale({ ...options, scheduler })).subscribe((value) => {
    passed.push(value);
    scheduler.frame += cost;
  });
  return { scheduler, source, passed, subscription };
}

describe('skipStale', () => {
  it('changes nothing while the next stage is quick', () => {
    const scheduler = new TestScheduler((actual, expected) => expect(actual).toEqual(expected));
    scheduler.run(({ cold, expectObservable }) => {
      expectObservable(cold('a-(bc)-d|').pipe(skipStale())).toBe('a-(bc)-d|');
      expectObservable(cold('a-#').pipe(skipStale())).toBe('a-#');
    });
  });

  it('holds only the newest value while the next stage is over its share', () => {
    const scheduler = new TestScheduler((actual, expected) => expect(actual).toEqual(expected));
    scheduler.run(({ hot, expectObservable }) => {
      const slow = tap((value) => void (scheduler.frame += value === 'a' ? 4 : 0));
      const results = hot('a----bc----d|').pipe(skipStale({ share: 0.5, burst: 0 }), slow);
      expectObservable(results).toBe('----a---c--d|');
    });
  });

  it('passes a burst whole, and the last value on completion', () => {
    const { source, passed } = slowStage(100, { burst: 200, share: 0.25 });
    for (let value = 1; value <= 9; value++) source.next(value);
    expect(passed).toEqual([1, 2, 3]);
    source.complete();
    expect(passed).toEqual([1, 2, 3, 9]);
  });

  it('keeps the next stage to its share in the long run, after any rest', () => {
    const { scheduler, source, passed } = slowStage(50, { burst: 100, share: 0.2 });
    scheduler.frame = 1e6;
    while (scheduler.frame < 1e6 + 100_000) source.next(scheduler.frame++);
    expect((passed.length * 50) / 100_000).toBeCloseTo(0.2, 2);
  });

  it('frees its timer on unsubscription', () => {
    const { scheduler, source, subscription } = slowStage(100, { burst: 0 });
    source.next(1);
    source.next(2);
    expect(scheduler.actions).toHaveLength(1);
    subscription.unsubscribe();
    expect(scheduler.actions).toHaveLength(0);
  });

  it('stops a synchronous source under take', () => {
    let made = 0;
    const counting = map(() => made++);
    range(1000).pipe(counting, skipStale(), take(3)).subscribe();
    expect(made).toBe(3);
  });

  it('gives each subscription an allowance of its own', () => {
    const scheduler = new VirtualTimeScheduler();
    const values = NEVER.pipe(startWith(1, 2), skipStale({ burst: 0, scheduler }));
    const passed: unknown[] = [];
    for (let round = 0; round < 2; round++) {
      values.subscribe((value) => (passed.push(value), (scheduler.frame += 10))).unsubscribe();
    }
    expect(passed).toEqual([1, 1]);
  });

  it.each([{ share: 1 }, { share: 0 }, { burst: -1 }, { scheduler: {} }, { shar: 0.5 }])(
    'refuses %j',
    (options) => expect(() => skipStale(options as SkipStaleOptions)).toThrow(ArgumentError),
  );
});
