// Puts the present in front of the intake's groupings, and counts what it sets aside.

import { labelAt, OneRow, readingAt, type Batch } from '../../model/batch.js';
import type { Reading } from '../../model/reading.js';
import { skippedFor } from '../../model/skipping.js';
import type { Tally } from '../tally.js';
import { restoredNode, storedNode } from './heldNodes.js';
import type { TimeLimits } from './limits.js';
import { Present, type Disowned, type PresentHost } from './present.js';
import type { Device, StoredTimelyRows } from './stored.js';
import { timelineOf, type SummaryTimes } from './timeline.js';

/** `item` is its number among the rows. */
type Row = Reading & { readonly item: number };

interface TimelyHost {
  /** Groups a row that was held. */
  use(batch: Batch, row: number): void;
  /** Drops all that has a time in this range, and gives the number of rows in unfinished nodes. */
  discard(from: number, to: number): number;
}

/** A held row counts as used until it is refused, as one in an unfinished node does. */
export class TimelyRows implements PresentHost<Row> {
  readonly present: Present<Row>;
  private readonly oneRow = new OneRow();

  constructor(
    limits: TimeLimits,
    private readonly tally: Tally,
    private readonly host: TimelyHost,
  ) {
    this.present = new Present(limits, this);
  }

  /** Gives false if the row is held or set aside. One without a time is not judged. */
  passes(batch: Batch, row: number, item: number): boolean {
    const whole = batch.nodes?.[row];
    const time = whole ? (whole.time ?? NaN) : batch.times ? batch.times[row] : NaN;
    const device = labelAt(batch.keys, row) ?? whole?.key ?? null;
    if (Number.isNaN(time) || this.present.accepts(time, device)) return true;
    this.tally.rows++;
    this.present.doubt(time, device, { ...readingAt(batch, row), item });
    return false;
  }

  admit(row: Row): void {
    this.tally.rows--;
    this.host.use(this.oneRow.of(row), 0);
  }

  refuse({ source, line, item }: Row, reason: string, device: Device): void {
    const skipped = skippedFor('clock', reason, line === undefined ? { item } : { source, line });
    this.tally.rows--;
    this.tally.skip(Object.assign(skipped, { key: device ?? undefined }));
  }

  disown({ from, to, rows, device, reason }: Disowned): void {
    const unfinished = this.host.discard(from, to);
    // A summary that does not forget by time keeps the nodes that it has.
    const count = Math.min(this.tally.rows, this.present.limits.forgets ? rows : unfinished);
    if (count === 0) return;
    this.tally.rows -= count;
    this.tally.skip({ cause: 'clock', count, message: reason, key: device ?? undefined });
  }

  save(): StoredTimelyRows {
    return this.present.save((row) => ({ ...row, node: row.node && storedNode(row.node) }));
  }

  restore(saved: StoredTimelyRows | undefined, summary: SummaryTimes | undefined): void {
    const { present } = this;
    if (saved)
      present.restore(saved, (row) => ({ ...row, node: row.node && restoredNode(row.node) }));
    else if (summary) present.startFrom(timelineOf(summary, present.reach));
  }
}
