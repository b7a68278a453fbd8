// What the router of lines needs from the reader of one format.

import type { RowForm } from '../columns/fieldReader.js';
import type { Line } from '../columns/recordReader.js';
import type { ScanField, ScanPlan } from '../kernels/scanPlan.js';

/** A format reads any line by `push`, and may say how the scanner can read its ordinary ones. */
export interface Format<Stored> {
  push(line: Line): void;
  /** Undefined while lines are held or a record is open. The same object until the plan changes. */
  readonly scanning: Scanning | undefined;
  finish(): void;
  save(): Stored;
  restore(saved: Stored): void;
}

/** How to scan the lines of one shape, and what the findings mean. */
export interface Scanning {
  readonly plan: ScanPlan;
  readonly form: RowForm;
  /** One for each column of the form. */
  readonly fields: readonly ScanField[];
  /** The value that `push` would have found for a scanned text; undefined if that is in doubt. */
  valueOf(text: string): unknown;
  /** Told how many lines the scanner has read by this plan. Only this call may ask for the last. */
  onScanned(count: number, lastLine: () => Line): void;
}

/** A format in which each line names its values. `RecordLines` makes a `Format` of these. */
export interface LineSyntax {
  /** What messages call it. Checkpoints store it. */
  readonly name: string;
  /** Undefined if the line has another syntax. Once `isExpected`, it need not prove this one. */
  recordOf(text: string, isExpected: boolean): LineRecord | undefined;
}

export interface LineRecord {
  readonly fields: Record<string, unknown>;
  /** The fields that are tags or times, even where they are numbers. */
  readonly labels: readonly string[];
  /** Whether it has a single value, as a remark above a table has. */
  readonly isLone?: boolean;
  readonly topic?: string;
}
