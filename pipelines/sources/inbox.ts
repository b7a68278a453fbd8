import { setImmediate as nextTurn } from 'node:timers/promises';

/** Where a pushing side meets a pulling one. The pusher pauses while it is full. */
export class Inbox<Item> {
  private items: Item[] = [];
  private load = 0;
  private ending: { error?: unknown } | undefined;
  private wakeReader: (() => void) | undefined;
  private resumers: (() => void)[] = [];

  constructor(private readonly capacity: number) {}

  get isFull(): boolean {
    return this.load >= this.capacity && !this.ending;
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

  /** All that has gathered since the last batch. */
  async *batches(): AsyncIterable<Item[]> {
    for (;;) {
      if (this.items.length === 0 && !this.ending) {
        await new Promise<void>((resolve) => (this.wakeReader = resolve));
      }
      // What came in one read joins one batch, and timers get their turn.
      await nextTurn();
      const { items, ending } = this;
      if (items.length === 0 && ending) {
        if (ending.error !== undefined) throw ending.error;
        return;
      }
      this.items = [];
      this.load = 0;
      this.resume();
      yield items;
    }
  }

  private resume(): void {
    for (const resume of this.resumers.splice(0)) resume();
  }
}
