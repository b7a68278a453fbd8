// The queue between a feed's stages and the reader of their results.

import { Inbox } from '../sources/inbox.js';
import { onAbort } from '../sources/waiting.js';

const CAPACITY = 1024;

/** The results that wait for their reader. Past 1,024 it keeps only the newest that it may skip. */
export class ResultQueue<Result> extends Inbox<Result> {
  private isLastSkippable = false;
  private hasSkipped = false;

  constructor(private readonly onNote?: (note: string) => void) {
    super(CAPACITY);
  }

  add(result: Result, maySkip: boolean): void {
    const isSkippable = maySkip && this.isFull;
    if (isSkippable && this.isLastSkippable) {
      this.items.pop();
      if (!this.hasSkipped) this.onNote?.('the reader is slow: older results are skipped');
      this.hasSkipped = true;
    }
    this.isLastSkippable = isSkippable;
    this.put(result);
  }

  /** Resolves once the queue has room, or on the signal. */
  room(signal: AbortSignal): Promise<void> {
    return new Promise((resolve) => {
      const forget = onAbort(signal, resolve);
      this.whenRoom(() => (forget(), resolve()));
    });
  }
}
