import { setTimeout as sleep } from 'node:timers/promises';
import { Observable } from 'rxjs';
import type { ArgumentCheck } from '../../lib/model/arguments.js';
import type { Skipped } from '../../lib/model/reading.js';
import type { StageStore } from '../../lib/model/stageStore.js';

/** What every live source tells about itself. */
export interface FeedOptions {
  /** Called when the source opens, is lost or is back, with a line for people. Default: none. */
  readonly onStatus?: (state: FeedState, detail: string) => void;
  /** Called with what a person should know of, such as a rotation. Default: none. */
  readonly onNote?: (note: string) => void;
  /** Called for a line that never reaches `parse`, being cut or too long. Default: none. */
  readonly onSkip?: (skipped: Skipped) => void;
}

export type FeedState = 'connected' | 'reconnecting';

const CALLBACKS = ['onStatus', 'onNote', 'onSkip'] as const;

export function checkFeedOptions(check: ArgumentCheck, options: FeedOptions, more: string[]): void {
  check.options(options, [...more, ...CALLBACKS]);
  for (const name of CALLBACKS) check.type(name, options[name], 'function');
}

export interface Batch<Input> {
  readonly inputs: readonly Input[];
  /** Tells the source that these inputs are taken: it moves its position, or acknowledges them. */
  readonly commit?: () => void;
}

export interface FeedContext {
  /** Asks the feed to hand over what it has received, and end. */
  readonly signal: AbortSignal;
  readonly checkpoint?: StageStore;
  /** Saves the checkpoint now. Call it between two batches. */
  readonly save?: () => void;
  /** The batches that were committed after the checkpoint was saved. */
  readonly journalled?: readonly (readonly unknown[])[];
}

/** A source on the pull side: it reads no more than a bounded amount ahead of its reader. */
export interface Feed<Input> {
  /**
   * How inputs since the last checkpoint come back after a crash: the feed reads them again, or
   * they are journalled, with a flush to the disk if the sender forgets them on `commit`.
   */
  readonly recovery: 'reread' | 'journal' | 'flushed journal';
  /** Restores its stage at once, but touches nothing else until the first batch is asked for. */
  open(context: FeedContext): AsyncIterable<Batch<Input>>;
}

const feeds = new WeakMap<object, Feed<unknown>>();

/** The feed as an Observable, which `runFeed` can also pull from. */
export function observeFeed<Input>(feed: Feed<Input>): Observable<Input> {
  const observable = new Observable<Input>((subscriber) => {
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
  feeds.set(observable, feed);
  return observable;
}

export function feedBehind<Input>(source: object): Feed<Input> | undefined {
  return feeds.get(source) as Feed<Input> | undefined;
}

/** Waits so long, or until the signal. */
export async function pause(milliseconds: number, signal?: AbortSignal): Promise<void> {
  await sleep(milliseconds, undefined, { signal }).catch(() => undefined);
}

/** Calls `stop` on the signal, at once if it has come. Returns what takes that back. */
export function onAbort(signal: AbortSignal, stop: () => void): () => void {
  if (signal.aborted) stop();
  else signal.addEventListener('abort', stop, { once: true });
  return () => signal.removeEventListener('abort', stop);
}

/** Ends on the signal, even while the source is waiting for its next item. */
export async function* untilAborted<Item>(
  source: AsyncIterable<Item>,
  signal: AbortSignal,
): AsyncIterable<Item> {
  const iterator = source[Symbol.asyncIterator]();
  // Racing one lasting promise would leave a reaction on it for every item.
  let interrupt: ((end: IteratorResult<Item>) => void) | undefined;
  const forget = onAbort(signal, () => interrupt?.({ done: true, value: undefined }));
  try {
    while (!signal.aborted) {
      const next = await new Promise<IteratorResult<Item>>((resolve, reject) => {
        interrupt = resolve;
        iterator.next().then(resolve, reject);
      });
      if (next.done) return;
      yield next.value;
    }
  } finally {
    forget();
    void iterator.return?.().catch(() => undefined);
  }
}
