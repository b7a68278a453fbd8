import { columnWarnings } from '../../lib/columns/columnWarnings.js';
import { readingAt, rowCount, type Batch } from '../../lib/model/batch.js';
import type { NodeSink } from '../../lib/model/nodeRun.js';
import type { Reading, Skipped } from '../../lib/model/reading.js';
import type { StageStore } from '../../lib/model/stageStore.js';
import { Tally } from '../../lib/nodes/tally.js';
import { counted } from '../../lib/values/counts.js';
import { NodeReader } from '../nodeReader.js';
import type { ClusterTextOptions } from '../settings/options.js';
import { note } from './terminal.js';

type Cause = Skipped['cause'];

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

/** Tells on standard error what a run has guessed, and what its tally has left out. */
export class InputReport {
  readonly tally: Tally;
  private readonly examples: Partial<Record<Cause, string[]>> = {};
  private readonly notes = new Set<string>();
  private firstReadings: Reading[] | undefined;
  private periodStart = -Infinity;
  private skippedInPeriod = 0;

  /** A `live` report tells of skipped rows as they come, and any other at the end. */
  constructor(
    private readonly live = false,
    checkpoint?: StageStore,
  ) {
    this.tally = new Tally((skipped) => this.noteSkipped(skipped), checkpoint);
  }

  /** The way from input to nodes, counted and reported here. */
  openReader(options: ClusterTextOptions, sink: NodeSink): NodeReader {
    const parse = { ...options.parse, onNote: (text: string) => this.note(text) };
    const areGuessed = !parse.columns && !parse.geo && !parse.preferredColumns;
    if (areGuessed && this.tally.rows === 0) this.firstReadings = [];
    return new NodeReader({ ...options, parse }, this.tally, sink, (batch) => this.sample(batch));
  }

  private sample(batch: Batch): void {
    for (let row = 0; this.firstReadings && row < rowCount(batch); row++) {
      if (this.firstReadings.push(readingAt(batch, row)) === ROWS_FOR_WARNINGS)
        this.warnAboutColumns();
    }
  }

  private noteSkipped(skipped: Skipped): void {
    if (skipped.cause === 'remainder') return;
    if (this.live) return this.tellNow(skipped);
    const examples = (this.examples[skipped.cause] ??= []);
    if (examples.length < EXAMPLES) examples.push(skipped.message);
  }

  /** Prints a note, unless it has been printed before. */
  note(text: string): void {
    if (this.notes.has(text) || this.notes.size >= MAX_NOTES) return;
    this.notes.add(text);
    note(text);
  }

  /** Prints the closing notes. */
  finish(): void {
    this.warnAboutColumns();
    for (const cause of Object.keys(SUMMARIES) as Cause[]) {
      const count = this.tally.byCause[cause];
      if (!count) continue;
      const examples = this.examples[cause] ?? [];
      const lead = count > examples.length ? ', such as:' : ':';
      note(SUMMARIES[cause](count) + (examples.length > 0 ? lead : ''));
      for (const example of examples) note(`  ${example}`);
    }
  }

  private tellNow(skipped: Skipped): void {
    const now = performance.now();
    if (now - this.periodStart >= LIVE_PERIOD_MS) {
      if (this.skippedInPeriod > LIVE_BURST) {
        note(`${counted(this.tally.skipped, 'row')} skipped so far`);
      }
      this.periodStart = now;
      this.skippedInPeriod = 0;
    }
    if (++this.skippedInPeriod <= LIVE_BURST) note(`skipped ${skipped.message}`);
    else if (this.skippedInPeriod === LIVE_BURST + 1) note('counting further skipped rows');
  }

  private warnAboutColumns(): void {
    const readings = this.firstReadings ?? [];
    this.firstReadings = undefined;
    for (const warning of columnWarnings(readings)) this.note(`warning: ${warning}`);
  }
}
