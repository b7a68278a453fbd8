// Opens a command's reader, and prints its notes, warnings and skipped rows.

import { InputAdvice } from '../../lib/columns/inputAdvice.js';
import type { Batch } from '../../lib/model/batch.js';
import { show } from '../../lib/model/errors.js';
import type { NodeSink } from '../../lib/model/nodeRun.js';
import type { Skipped } from '../../lib/model/reading.js';
import type { StageStore } from '../../lib/model/stageStore.js';
import { byDevice, Tally } from '../../lib/nodes/tally.js';
import { counted, grouped } from '../../lib/values/counts.js';
import { contentOf, createSummary, type Summary } from '../../lib/model/summary.js';
import type { InputSettings } from '../settings/inputSettings.js';
import { NodeReader } from '../nodeReader.js';
import type { ClusterTextOptions } from '../settings/options.js';
import { note } from './terminal.js';

type Cause = Skipped['cause'];

const EXAMPLES = 3;
const NAMED_COLUMNS = 3;
/** A feed reports this many skipped rows in each period, and only counts the others. */
const LIVE_BURST = 5;
const LIVE_PERIOD_MS = 10_000;
const MAX_NOTES = 100;

const SUMMARIES: Record<Cause, (count: number) => string> = {
  missing: (count) => `skipped ${counted(count, 'row')} with a missing value`,
  malformed: (count) => `skipped ${counted(count, 'malformed row')}`,
  totals: (count) => `skipped ${counted(count, 'row')} of totals`,
  late: (count) => `dropped ${counted(count, 'late row')} (--lateness allows more time)`,
  unjoined: (count) =>
    `${counted(count, 'row')} found no partners for a reading (--hold lets a value serve longer)`,
  clock: (count) => `set aside ${counted(count, 'row')} with an implausible time`,
  stale: (count) => `dropped ${counted(count, 'row')} in unfinished nodes of keys that fell silent`,
  remainder: (count) =>
    `${counted(count, 'row')} left over, too few for a node (--remainder keep uses them)`,
};

/** Tells on standard error what a run has guessed, and what its tally has left out. */
export class InputReport {
  readonly tally: Tally;
  private readonly examples: Partial<Record<Cause, string[]>> = {};
  private readonly missingByColumn = new Map<string | number, number>();
  private readonly notes = new Set<string>();
  private reader: NodeReader | undefined;
  private advice: InputAdvice | undefined;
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
  openReader(
    options: ClusterTextOptions & { readonly events?: boolean },
    sink: NodeSink,
    onBatch?: (batch: Batch) => void,
  ): NodeReader {
    // Factors are counted by the numeric columns, so none of those may be left out.
    const measurementsOnly = options.scale === undefined;
    const parse = { measurementsOnly, ...options.parse, onNote: (text: string) => this.note(text) };
    const isGrouped = (options.nodeSize ?? 1) !== 1;
    const advice = new InputAdvice(
      { ...parse, isScaled: Boolean(options.standardize ?? options.scale), events: options.events },
      () => (isGrouped || options.events ? reader.likelyKey : undefined),
      (columns) => reader.parser.unitsOf(columns),
      (text) => this.note(`warning: ${text}`),
    );
    this.advice = this.tally.rows === 0 ? advice : undefined;
    const reader: NodeReader = new NodeReader({ ...options, parse }, this.tally, sink, (batch) => {
      this.advice?.add(batch);
      onBatch?.(batch);
    });
    return (this.reader = reader);
  }

  /** The summary, remembering the flags that its input was read with, and the units found in it. */
  remembering(summary: Summary, flags: InputSettings | undefined): Summary {
    const units = this.reader?.parser.unitsOf(summary.columns) ?? [];
    const input = units.length > 0 ? { ...flags, units } : flags;
    const { facts, held } = contentOf(summary);
    return input ? createSummary({ ...facts, input }, held) : summary;
  }

  private noteSkipped(skipped: Skipped): void {
    if (skipped.cause === 'remainder') return;
    if (skipped.cause === 'missing') this.countMissing(skipped);
    if (this.live && this.tellsOfClock(skipped)) return;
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

  /** Drops the counts of missing values by column, since other columns have been chosen. */
  forgetColumns(): void {
    this.missingByColumn.clear();
  }

  /** Prints the closing notes. */
  finish(): void {
    this.advice?.tell(Boolean(this.tally.byCause.late));
    for (const cause of Object.keys(SUMMARIES) as Cause[]) {
      const count = this.tally.byCause[cause];
      if (!count) continue;
      const examples = this.examples[cause] ?? [];
      const lead = count > examples.length ? ', such as:' : ':';
      note(
        SUMMARIES[cause](count) +
          (cause === 'missing' ? this.missingText() : '') +
          (examples.length > 0 ? lead : ''),
      );
      for (const example of examples) note(`  ${example}`);
      if (cause === 'clock' && this.tally.wrongClocks.size > 0)
        note(`  ${byDevice(this.tally.wrongClocks)}`);
    }
  }

  private countMissing({ column, otherColumns = [], count }: Skipped): void {
    const counts = this.missingByColumn;
    for (const name of column === undefined ? [] : [column, ...otherColumns]) {
      counts.set(name, (counts.get(name) ?? 0) + count);
    }
  }

  /** The columns that lack most values, as leaving one out may win most rows back. */
  private missingText(): string {
    const counts = [...this.missingByColumn].sort((one, other) => other[1] - one[1]);
    const named = counts
      .slice(0, NAMED_COLUMNS)
      .map(([name, count]) => `${grouped(count)} in ${show(name)}`);
    const more = counts.length - named.length;
    if (more > 0) named.push(`fewer in ${counted(more, 'other column')}`);
    return named.length > 0 ? ` (${named.join(', ')})` : '';
  }

  /** A device's first row with a wrong time is told, however many other rows are skipped. */
  private tellsOfClock({ cause, key, count, message }: Skipped): boolean {
    if (cause !== 'clock' || key === undefined || this.tally.wrongClocks.get(key) !== count)
      return false;
    note(`skipped ${message}`);
    return true;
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
}
