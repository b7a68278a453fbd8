// Counts the rows of a stream. Each row that holds a value is either used or skipped.

import type { Skipped } from '../model/reading.js';
import type { StageStore } from '../model/stageStore.js';
import type { StoredTally } from './stored.js';

export class Tally {
  /** The rows that are in a node, finished or not. A whole node in JSON is one row. */
  rows: number;
  readonly byCause: Partial<Record<Skipped['cause'], number>>;

  constructor(
    private readonly onSkip?: (skipped: Skipped) => void,
    checkpoint?: StageStore,
  ) {
    const saved = checkpoint?.restore<StoredTally>('report');
    this.rows = saved?.rows ?? 0;
    this.byCause = { ...saved?.skipped };
    checkpoint?.track('report', (): StoredTally => ({
      rows: this.rows,
      skipped: { ...this.byCause },
    }));
  }

  get skipped(): number {
    return Object.values(this.byCause).reduce((sum, count) => sum + count, 0);
  }

  /** For every stage that leaves rows out, from the source to the intake. */
  readonly skip = (skipped: Skipped): void => {
    this.countSkipped(skipped.cause, skipped.count);
    this.onSkip?.(skipped);
  };

  /** For rows that another process has left out, and has told of. */
  countSkipped(cause: Skipped['cause'], count: number): void {
    this.byCause[cause] = (this.byCause[cause] ?? 0) + count;
  }
}
