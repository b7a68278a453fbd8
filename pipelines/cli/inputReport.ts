import { columnWarnings } from '../../lib/columns/columnWarnings.js';
import { jsonCopy } from '../../lib/model/jsonCopy.js';
import type { Borrow, Reading, Skipped } from '../../lib/model/reading.js';
import type { StageStore } from '../../lib/model/stageStore.js';
import { counted } from '../../lib/values/counts.js';
import { note } from './terminal.js';

export interface InputReportOptions {
  /** Where the counts are saved and restored, as stage `report`. */
  readonly checkpoint?: StageStore;
  /** Counts, but prints nothing. */
  readonly quiet?: boolean;
}

type Cause = Skipped['cause'];

interface Counts {
  rows: number;
  skipped: Partial<Record<Cause, number>>;
}

const EXAMPLES = 3;
const ROWS_FOR_WARNINGS = 200;
/** A feed reports this many skipped rows in each period, and only counts the others. */
const LIVE_BURST = 5;
const LIVE_PERIOD_MS = 10_000;
const MAX_NOTES = 100;

const SUMMARIES: Record<Cause, (count: number) => string> = {
  missing: (count) => `skipped ${counted(count, 'row')} with a missing value`,
  malformed: (count) => `skipped ${counted(count, 'malformed row')}`,
  totals: (count) => `skipped ${counted(count, 'row')} of totals`,
  late: (count) => `dropped ${counted(count, 'late row')} (--lateness allows more time)`,
  remainder: (count) =>
    `${counted(count, 'row')} left over, too few for a node (--remainder keep uses them)`,
};

/** Counts the rows of a run, and tells on standard error what was guessed and what was left out. */
export class InputReport {
  private readonly counts: Counts;
  private readonly examples: Partial<Record<Cause, string[]>> = {};
  private readonly notes = new Set<string>();
  private firstReadings: Reading[] | undefined;
  private live = false;
  private periodStart = -Infinity;
  private skippedInPeriod = 0;

  constructor(private readonly options: InputReportOptions = {}) {
    const saved = options.checkpoint?.restore<Counts>('report');
    this.counts = jsonCopy(saved ?? { rows: 0, skipped: {} });
    options.checkpoint?.track('report', () => jsonCopy(this.counts));
  }

  /** The rows that are in a node, finished or not. */
  get rows(): number {
    return this.counts.rows;
  }

  /** The rows left out, for any cause. */
  get skipped(): number {
    return Object.values(this.counts.skipped).reduce((sum, count) => sum + count, 0);
  }

  expect({ live, columnsAreGuessed }: { live: boolean; columnsAreGuessed: boolean }): void {
    this.live = live;
    if (columnsAreGuessed && this.rows === 0) this.firstReadings = [];
  }

  use(reading: Reading): void {
    this.counts.rows++;
    if (this.firstReadings?.push(reading) === ROWS_FOR_WARNINGS) this.warnAboutColumns();
  }

  /** Counts the rows that are lent in place of readings, once it has seen enough of those. */
  counting(borrow: Borrow): Borrow {
    return (values, start, dimension) => {
      if (this.firstReadings) return false;
      // Counted first, since the row may complete a node that leads to a result.
      this.counts.rows++;
      if (borrow(values, start, dimension)) return true;
      this.counts.rows--;
      return false;
    };
  }

  /** Takes back rows that were read but ended up in no node. */
  unuse(count: number): void {
    this.counts.rows -= count;
  }

  skip(skipped: Skipped): void {
    const { cause, count } = skipped;
    this.counts.skipped[cause] = (this.counts.skipped[cause] ?? 0) + count;
    if (cause === 'remainder') return;
    if (this.live) return this.tellNow(skipped);
    const examples = (this.examples[cause] ??= []);
    if (examples.length < EXAMPLES) examples.push(skipped.message);
  }

  /** Prints a note, unless it has been printed before. */
  note(text: string): void {
    if (this.notes.has(text) || this.notes.size >= MAX_NOTES) return;
    this.notes.add(text);
    this.print(text);
  }

  /** Prints the closing notes. */
  finish(): void {
    this.warnAboutColumns();
    for (const cause of Object.keys(SUMMARIES) as Cause[]) {
      const count = this.counts.skipped[cause];
      if (!count) continue;
      const examples = this.examples[cause] ?? [];
      const lead = count > examples.length ? ', such as:' : ':';
      this.print(SUMMARIES[cause](count) + (examples.length > 0 ? lead : ''));
      for (const example of examples) this.print(`  ${example}`);
    }
  }

  private tellNow(skipped: Skipped): void {
    const now = performance.now();
    if (now - this.periodStart >= LIVE_PERIOD_MS) {
      if (this.skippedInPeriod > LIVE_BURST) {
        this.print(`${counted(this.skipped, 'row')} skipped so far`);
      }
      this.periodStart = now;
      this.skippedInPeriod = 0;
    }
    if (++this.skippedInPeriod <= LIVE_BURST) this.print(`skipped ${skipped.message}`);
    else if (this.skippedInPeriod === LIVE_BURST + 1) this.print('counting further skipped rows');
  }

  private warnAboutColumns(): void {
    const readings = this.firstReadings ?? [];
    this.firstReadings = undefined;
    for (const warning of columnWarnings(readings)) this.note(`warning: ${warning}`);
  }

  private print(text: string): void {
    if (!this.options.quiet) note(text);
  }
}
