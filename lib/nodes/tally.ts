// Counts the rows of a stream. Each row that holds a value is either used or skipped.

import { show } from '../model/errors.js';
import { NO_GAPS, type Gap, type GapCounts } from '../model/gap.js';
import type { Skipped } from '../model/reading.js';
import type { StageStore } from '../model/stageStore.js';
import type { StoredTally } from './stored.js';

const MAX_NAMED_DEVICES = 100;
const LISTED_DEVICES = 10;

/** Rows by device as a line of a report, the most first. */
export function byDevice(counts: Iterable<readonly [string, number]>): string {
  const all = [...counts].sort((a, b) => b[1] - a[1]);
  const listed = all.slice(0, LISTED_DEVICES).map(([key, count]) => `${show(key)} ${count}`);
  return `by device: ${listed.join(', ')}${all.length > listed.length ? ' and others' : ''}`;
}

export class Tally {
  /** The rows that are in a node, finished or not. A whole node in JSON is one row. */
  rows: number;
  readonly byCause: Partial<Record<Skipped['cause'], number>>;
  /** What a live source could not hand over exactly once. None of it is a row. */
  gaps: GapCounts;
  /** The rows that were set aside for their time, for each of the first devices that had any. */
  readonly wrongClocks: Map<string, number>;

  constructor(
    private readonly onSkip?: (skipped: Skipped) => void,
    checkpoint?: StageStore,
  ) {
    const saved = checkpoint?.restore<StoredTally>('report');
    this.rows = saved?.rows ?? 0;
    this.byCause = { ...saved?.skipped };
    this.gaps = saved?.gaps ?? NO_GAPS;
    this.wrongClocks = new Map(saved?.wrongClocks);
    checkpoint?.track('report', (): StoredTally => ({
      rows: this.rows,
      skipped: { ...this.byCause },
      ...(this.wrongClocks.size > 0 && { wrongClocks: [...this.wrongClocks] }),
      ...(Object.values(this.gaps).some(Boolean) && { gaps: this.gaps }),
    }));
  }

  get skipped(): number {
    return Object.values(this.byCause).reduce((sum, count) => sum + count, 0);
  }

  /** For every stage that leaves rows out, from the source to the intake. */
  readonly skip = (skipped: Skipped): void => {
    this.countSkipped(skipped.cause, skipped.count);
    const { wrongClocks } = this;
    const { key, count } = skipped;
    if (key !== undefined && (wrongClocks.size < MAX_NAMED_DEVICES || wrongClocks.has(key))) {
      wrongClocks.set(key, (wrongClocks.get(key) ?? 0) + count);
    }
    this.onSkip?.(skipped);
  };

  readonly countGap = ({ lost, bytes = 0 }: Gap): void => {
    const { gaps } = this;
    this.gaps =
      lost === 0
        ? { ...gaps, doubts: gaps.doubts + 1 }
        : { ...gaps, lost: gaps.lost + lost, lostBytes: gaps.lostBytes + bytes };
  };

  readonly countDuplicates = (count: number): void => {
    this.gaps = { ...this.gaps, duplicates: this.gaps.duplicates + count };
  };

  /** Takes back the count of so many unreadable rows, which are about to be read again. */
  reopen(count: number): void {
    const { missing = 0, malformed = 0 } = this.byCause;
    this.byCause.malformed = Math.max(0, malformed - count);
    this.byCause.missing = Math.max(0, missing - Math.max(0, count - malformed));
  }

  /** For rows that another process has left out, and has told of. */
  countSkipped(cause: Skipped['cause'], count: number): void {
    this.byCause[cause] = (this.byCause[cause] ?? 0) + count;
  }
}
