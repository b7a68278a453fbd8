// The one queue between pushing and pulling, for sockets, brokers and results.

import { setImmediate as nextTurn } from 'node:timers/promises';
import { onAbort } from './waiting.js';

/**
 * A bounded queue between code that pushes items and a reader that pulls them in batches. The
 * pushing side pauses while it is full. ix's `batch` and `AsyncSink` cannot stand in for it: both
 * grow without limit, and `batch` drops what it holds when its source fails.
 */
export class Inbox<Item> {
  protected items: Item[] = [];
  private load = 0;
  private ending: { error?: unknown } | undefined;
  private wakeReader: (() => void) | undefined;
  private readonly resumers: (() => void)[] = [];

  constructor(private readonly capacity: number) {}

  get isFull(): boolean {
    return this.load >= this.capacity && !this.ending;
  }

  get hasEnded(): boolean {
    return this.ending !== undefined;
  }

  /** Does nothing after the end. */
  put(item: Item, size = 1): void {
    if (this.ending) return;
    this.items.push(item);
    this.load += size;
    this.wakeReader?.();
  }

  /** Calls `resume` as soon as there is room, which may be now. */
  whenRoom(resume: () => void): void {
    if (this.isFull) this.resumers.push(resume);
    else resume();
  }

  /** The reader still gets what was put, and then the error if there is one. */
  end(error?: unknown): void {
    this.ending ??= { error };
    this.wakeReader?.();
    this.resume();
  }

  /** Each batch is all that was put since the last. The signal, or leaving early, ends the inbox. */
  async *batches(signal?: AbortSignal): AsyncIterable<Item[]> {
    const forget = signal && onAbort(signal, () => this.end());
    try {
      while (this.items.length > 0 || !this.ending) {
        if (this.items.length === 0) await new Promise<void>((wake) => (this.wakeReader = wake));
        // What came in one read joins one batch, and timers get their turn.
        await nextTurn();
        const { items } = this;
        [this.items, this.load] = [[], 0];
        this.resume();
        if (items.length > 0) yield items;
      }
      if (this.ending.error !== undefined) throw this.ending.error;
    } finally {
      forget?.();
      this.end();
    }
  }

  private resume(): void {
    for (const resume of this.resumers.splice(0)) resume();
  }
}
