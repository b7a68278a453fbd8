// Makes an Observable of a feed, and lets a checkpointed run notice one that operators have hidden.

import { AsyncLocalStorage } from 'node:async_hooks';
import { isObservable, Observable } from 'rxjs';
import type { Feed, LiveSource } from './feed.js';

/** Says whether a feed that is being subscribed to may open. */
type FeedCheck = (feed: Feed<unknown>) => boolean;

// RxJS does not tell what an Observable was built from. Only the async context of a subscription
// reaches through `merge`, `defer` and users' own wrappers. All copies of probi share the context,
// since the source may come from the CommonJS build and the run from the ES modules.
const ACTIVE_CHECK = Symbol.for('probi.activeCheck');
const shared = globalThis as { [ACTIVE_CHECK]?: AsyncLocalStorage<FeedCheck | undefined> };
const activeCheck = (shared[ACTIVE_CHECK] ??= new AsyncLocalStorage());

/** Runs `work`. Each live source that it subscribes to, then or later, must pass `check`. */
export function checkingFeeds<Result>(check: FeedCheck | undefined, work: () => Result): Result {
  return activeCheck.run(check, work);
}

/** A subscriber gets every input as it comes, with no checkpoint and no backpressure. */
export function liveSource<Input>(feed: Feed<Input>): LiveSource<Input> {
  const inputs = new Observable<Input>((subscriber) => {
    if (activeCheck.getStore()?.(feed) === false) return undefined;
    const stop = new AbortController();
    const emit = async (): Promise<void> => {
      for await (const { inputs, commit } of feed.open({ signal: stop.signal })) {
        if (subscriber.closed) return;
        commit?.();
        for (const input of inputs) subscriber.next(input);
      }
    };
    emit().then(
      () => subscriber.complete(),
      (error: unknown) => subscriber.error(error),
    );
    return () => stop.abort();
  });
  return Object.assign(inputs, { feed });
}

/** The pull side of a live source. Any other source has none. */
export function feedOf<Input>(
  source: Observable<Input> | AsyncIterable<Input>,
): Feed<Input> | undefined {
  const { feed } = source as LiveSource<Input>;
  return isObservable(source) && typeof feed?.open === 'function' ? feed : undefined;
}
