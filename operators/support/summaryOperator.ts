// What the operators share that keep a summary and emit its snapshots.
import { defer, isObservable, map, merge, Subject, takeUntil, tap } from 'rxjs';
import type { Observable, OperatorFunction } from 'rxjs';
import type { Stage } from '../../lib/model/reading.js';
import type { Summary } from '../../lib/model/summary.js';
import { SummaryKeeper, type KeeperSettings } from '../../lib/summary/summaryKeeper.js';
import { throughStage } from './throughStage.js';

const TICK = Symbol('a snapshot is due');

/**
 * Summarizes the nodes that the stage from `open` makes of the input. Emits a snapshot at the end,
 * and as `emitEvery` says.
 */
export function summaryOperator<Input>(
  settings: KeeperSettings,
  emitEvery: number | Observable<unknown> | undefined,
  open: (keeper: SummaryKeeper) => Stage<Input>,
): OperatorFunction<Input, Summary> {
  const period = typeof emitEvery === 'number' ? emitEvery : settings.period;
  const summarize = throughStage<Input | typeof TICK, Summary>((sink) => {
    const keeper = new SummaryKeeper({ ...settings, period }, sink);
    const stage = open(keeper);
    return {
      push: (input) => (input === TICK ? sink.next(keeper.snapshot()) : stage.push(input)),
      finish() {
        stage.finish();
        sink.next(keeper.snapshot());
      },
    };
  });
  if (!isObservable(emitEvery)) return summarize;
  return (inputs) =>
    defer(() => {
      const ended = new Subject<void>();
      const ticks = emitEvery.pipe(
        map((): typeof TICK => TICK),
        takeUntil(ended),
      );
      return merge(ticks, inputs.pipe(tap({ complete: () => ended.next() })));
    }).pipe(summarize);
}
