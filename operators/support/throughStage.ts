// Makes an operator of a stage from `lib`.
import { concatWith, filter, Observable, type OperatorFunction, type Subscriber } from 'rxjs';
import type { Sink, Stage } from '../../lib/model/reading.js';

/**
 * Runs a stage, one for each subscription. It does what `concatMap` would, without an inner
 * subscription for each input, which would cost more than parsing a short row.
 */
export function throughStage<Input, Output>(
  create: (sink: Sink<Output>) => Stage<Input>,
): OperatorFunction<Input, Output> {
  return (source) =>
    new Observable<Output>((subscriber) => {
      const stage = create(subscriber);
      // A subscriber may push into the source, or complete it, while the stage is at work.
      const waiting: Input[] = [];
      let busy = false;
      let ending: Subscriber<never> | undefined;

      const finishIfIdle = (): void => {
        if (!ending || busy || subscriber.closed) return;
        stage.finish();
        ending.complete();
      };
      const consume = (input: Input): false => {
        if (busy) {
          waiting.push(input);
          return false;
        }
        busy = true;
        stage.push(input);
        while (waiting.length > 0 && !subscriber.closed) stage.push(waiting.shift() as Input);
        busy = false;
        finishIfIdle();
        return false;
      };
      const end = new Observable<never>((endSubscriber) => {
        ending = endSubscriber;
        finishIfIdle();
      });
      // Handing over the subscriber itself lets it stop a synchronous source.
      const silent = source.pipe(filter(consume)) as Observable<never>;
      return silent.pipe(concatWith(end)).subscribe(subscriber);
    });
}
