// The general reader of delimited text: it finds the dialect, and takes any line.

import { isBlank } from '../../values/blankLines.js';
import { show } from '../../model/errors.js';
import { option } from '../../model/optionNames.js';
import { cellsOf, closesQuote, detached, filledWidth } from './fields.js';
import { MAX_QUOTED_BYTES, MAX_QUOTED_LINES } from '../../model/inputLimits.js';
import { Fault } from '../../columns/fault.js';
import type { Line, RecordReader } from '../../columns/recordReader.js';
import { adapted } from './dialectChange.js';
import type { Layout } from './layout.js';
import { noteGuesses } from './notes.js';
import type { SampleRow } from './sample.js';
import { isDue, isUnlabeled, judge } from './detection.js';
import {
  isCommentIn,
  isCutShort,
  isTotalsRow,
  mayBeTotalsRow,
  startsAsRowsDo,
  widthFault,
  type RowFormat,
} from './rowFormat.js';
import type { Format, Scanning } from '../format.js';
import { ScanningCache } from '../scanFields.js';
import type { StoredDelimited } from '../stored.js';
import { tableScanning } from './scanning.js';
import {
  MAX_SAMPLE_CHARACTERS,
  MAX_SAMPLE_LINES,
  SAMPLE_LINES,
  type Patience,
} from '../patience.js';

const MAX_TOPIC_TABLES = 100_000;
const HAS_NUMBER = /(?:^|[,;|\s"])[-+]?\d/;
const NO_ROW = 'it is no row of numbers that fits the table';
const unclosedQuote = (): string => `a quote is opened and never closed; see ${option('quote')}`;

/** Reads the lines of delimited text from one source, or from all messages. */
export class DelimitedReader implements Format<StoredDelimited> {
  table: RowFormat | undefined;
  /** The first lines, until their dialect is known. */
  held: Line[] = [];
  private heldCharacters = 0;
  /** The lines of a record with an open quote. */
  private quoted: Line[] = [];
  private quotedCharacters = 0;
  /** The tables of topics that sent a header of their own. */
  private topics = new Map<string, RowFormat>();
  /** A row that stops too early. It is an error only if another follows. */
  private shortRow: StoredDelimited['shortRow'];
  /** The last row that was used, if it may be a footer. */
  private footer: { label: string; at: Line } | undefined;
  private readonly cache: ScanningCache<RowFormat>;

  constructor(
    private readonly rows: RecordReader,
    private readonly patience: Patience,
    /** Whether each line may come from another device, in another dialect. */
    private readonly isMixed: boolean,
  ) {
    this.cache = new ScanningCache(rows, (table, fields) => {
      const onScanned: Scanning['onScanned'] = (_, lastLine) => {
        if (table.firstKind !== 'text') return;
        const line = lastLine();
        this.noteUsed(cellsOf(line.text, table.dialect) ?? [''], line, table);
      };
      return tableScanning(table, fields, onScanned, rows.options.comment);
    });
  }

  get scanning(): Scanning | undefined {
    if (this.shortRow) return undefined;
    return this.table && this.cache.for(this.table, this.table);
  }

  get isInQuotes(): boolean {
    return this.quoted.length > 0;
  }

  /** Whether even lines that make no table are skipped, where they would be an error. */
  private get skipsAll(): boolean {
    return this.isMixed && this.rows.options.skipBad === true;
  }

  /** If `waits`, more lines of the same message follow at once. */
  push(line: Line, waits = false): void {
    const table = this.tableOf(line);
    if (table) return this.read(line, table, waits);
    if (this.held.length === 0 && isBlank(line.text)) return;
    const count = this.held.push(line);
    this.heldCharacters += line.text.length;
    if (count >= MAX_SAMPLE_LINES || this.heldCharacters >= MAX_SAMPLE_CHARACTERS)
      return this.settle(true);
    if (!waits && isDue(count, line, this.patience)) this.settle(false);
  }

  /** Reads a line among JSON records, by the columns that those have settled. */
  pushStray(line: Line): void {
    if (this.tableOf(line)) return this.push(line);
    if (this.rows.isEmpty(line.text.replaceAll(',', ''))) return;
    if (this.adapt(line)) return;
    const doubt = HAS_NUMBER.test(line.text) ? this.rows.selection.orderDoubt : undefined;
    this.rows.reject(doubt ?? 'it is neither JSON nor a row like those before', line);
  }

  /** Gives up the lines held so far. */
  release(): Line[] {
    this.heldCharacters = 0;
    return this.held.splice(0);
  }

  endMessage(): void {
    if (this.held.length > 0) this.settle(false);
    while (this.isInQuotes) this.abandonQuote();
  }

  finish(): void {
    if (this.held.length > 0) this.settle(true);
    if (this.quoted.length === 1) this.rows.skipCutLine(this.quoted.splice(0)[0]);
    while (this.isInQuotes) this.abandonQuote();
    if (this.shortRow) this.rows.skipCutLine(this.shortRow.at);
    this.shortRow = undefined;
    if (!this.footer) return;
    const { label, at } = this.footer;
    const finding = `${show(label)} in line ${at.line} counts as data`;
    this.rows.note(`warning: ${finding}; remove any rows that sum up others`, at);
  }

  save(): StoredDelimited {
    return {
      table: this.table,
      held: this.held,
      heldCharacters: this.heldCharacters,
      quoted: this.quoted,
      quotedCharacters: this.quotedCharacters,
      topics: [...this.topics],
      shortRow: this.shortRow,
    };
  }

  restore(saved: StoredDelimited): void {
    this.table = saved.table;
    this.held = saved.held;
    this.heldCharacters = saved.heldCharacters;
    this.quoted = saved.quoted;
    this.quotedCharacters = saved.quotedCharacters;
    this.topics = new Map(saved.topics);
    this.shortRow = saved.shortRow;
  }

  private tableOf({ topic }: Line): RowFormat | undefined {
    return (topic !== undefined && this.topics.get(topic)) || this.table;
  }

  private settle(isFinal: boolean): void {
    const { topic } = this.held[this.held.length - 1];
    // The header of one topic says nothing about the rows of another.
    const judged = this.held.filter((line) => line.topic === topic || HAS_NUMBER.test(line.text));
    const verdict = judge(judged, this.rows, this.patience, isFinal);
    if (verdict.is === 'table') {
      this.start(verdict.table, verdict.layout, judged);
    } else if (verdict.is === 'unusable') {
      const header = verdict.layout?.header && judged[verdict.layout.header.index];
      if (!this.skipsAll) throw this.rows.unusable(verdict.reason, header ?? judged[0]);
      this.dropHeld(verdict.reason, (line) => !isFinal && line === header);
    } else if (verdict.is === 'empty') {
      // Rotation leaves files of just a header. A message that is one is more likely noise.
      this.held = this.held.filter((line) => line !== verdict.header || line.topic !== undefined);
      this.dropHeld(NO_ROW, () => false);
    } else if (this.skipsAll && this.held.length >= SAMPLE_LINES / 2) {
      // No header is this far above its table, so the older lines are reported as noise.
      const recent = this.held.slice(-SAMPLE_LINES / 8);
      this.dropHeld(NO_ROW, (line) => recent.includes(line));
    }
  }

  private start(table: RowFormat, layout: Layout, judged: readonly Line[]): void {
    const { rows, skipsAll } = this;
    const isJudged = new Set(judged);
    const others = this.release().filter((line) => !isJudged.has(line));
    const { above, header, data, schema } = layout;
    const passed = above.filter((row) => row !== header && !row.isComment);
    // On a feed, only a header has titles and units around it. Other lines are counted as noise.
    const isNoise = (row: SampleRow): boolean => skipsAll && (!header || isUnlabeled(row));
    const linesOf = (some: SampleRow[]): Line[] => some.map((row) => judged[row.index]);
    // A title that comes again on a feed is noise too.
    this.table = skipsAll ? { ...table, preamble: header ? [header.text.trim()] : [] } : table;
    rows.selection.adopt(schema, table.binding);
    if (header)
      rows.options.rowListener?.header({ ...judged[header.index], text: header.text }, table);
    noteGuesses(layout, table, judged, linesOf(passed.filter((row) => !isNoise(row))), rows);
    for (const line of linesOf(passed.filter(isNoise))) rows.reject(NO_ROW, line);
    for (const line of [...others, ...judged.slice(data[0].index)]) {
      if (!rows.sink.closed) this.push(line, true);
    }
  }

  private dropHeld(reason: string, stays: (line: Line) => boolean): void {
    for (const line of this.release()) {
      if (stays(line)) this.push(line, true);
      else if (this.skipsAll && !this.rows.isEmpty(line.text)) this.rows.reject(reason, line);
    }
  }

  private read(line: Line, table: RowFormat, waits: boolean): void {
    if (this.isInQuotes) return this.continueQuote(line, table);
    const cells = cellsOf(line.text, table.dialect);
    if (isCommentIn(table, line.text, cells, this.rows.options.comment)) return;
    if (this.shortRow && !isBlank(line.text)) {
      const { reason, column, at } = this.shortRow;
      this.rows.leaveOut(new Fault('malformed', reason, column), at);
    }
    if (cells) return this.readCells(cells, line, table);
    if (this.isMixed && !waits) return this.rows.reject(unclosedQuote(), line);
    this.quoted = [line];
    this.quotedCharacters = line.text.length;
  }

  private readCells(cells: string[], line: Line, table: RowFormat): void {
    const { rows } = this;
    if (isBlank(line.text)) return;
    rows.rowNumber = rows.options.rowListener?.tableRow(line, table);
    if (filledWidth(cells) === 0) return;
    if (isTotalsRow(cells, table)) return rows.skip('totals', 'the row sums up others', line);
    for (const at of table.binding.key) cells[at] &&= detached(cells[at]);
    for (const at of table.binding.nodeId) cells[at] &&= detached(cells[at]);
    const reading = widthFault(cells, table) ?? rows.read(cells, table, line);
    // A valid row is never a repeated header, even if the header was all numbers.
    const isValid = !(reading instanceof Fault) && startsAsRowsDo(cells[0], table);
    if (!isValid && table.preamble.includes(line.text.trim())) return;
    if (!(reading instanceof Fault)) {
      this.noteUsed(cells, line, table);
      return rows.put(reading);
    }
    if (reading.cause === 'missing') return rows.leaveOut(reading, line);
    if (this.adapt(line)) return;
    if (this.patience === 'feed' || rows.options.skipBad || !isCutShort(cells, table))
      rows.leaveOut(reading, line);
    else this.shortRow = { at: line, reason: reading.reason, column: reading.column };
  }

  private noteUsed(cells: readonly string[], at: Line, table: RowFormat): void {
    this.footer = mayBeTotalsRow(cells, table) ? { label: cells[0], at } : undefined;
  }

  /** Tries a line that fits no table as a new header or, on a feed, in a dialect of its own. */
  private adapt(line: Line): boolean {
    const before = this.tableOf(line);
    const found = adapted(line, before, this.rows, this.isMixed);
    if (!found) return false;
    const { table, cells } = found;
    if (cells) {
      const reading = this.rows.read(cells, table, line);
      if (reading instanceof Fault) return false;
      this.table ??= table;
      this.rows.put(reading);
    } else if (line.topic === undefined) {
      this.table = table;
    } else if (this.topics.size < MAX_TOPIC_TABLES || this.topics.has(line.topic)) {
      this.topics.set(line.topic, table);
    } else {
      return false;
    }
    return true;
  }

  private continueQuote(line: Line, table: RowFormat): void {
    const { quoted } = this;
    quoted.push(line);
    this.quotedCharacters += line.text.length;
    const text =
      closesQuote(line.text, table.dialect.quote) && quoted.map((one) => one.text).join('\n');
    const cells = text && cellsOf(text, table.dialect);
    if (cells) {
      this.quoted = [];
      return this.readCells(cells, { ...quoted[0], text }, table);
    }
    const isStray = text && !cellsOf(text + table.dialect.quote, table.dialect);
    if (isStray || quoted.length > MAX_QUOTED_LINES || this.quotedCharacters > MAX_QUOTED_BYTES) {
      this.abandonQuote();
    }
  }

  private abandonQuote(): void {
    const [first, ...rest] = this.quoted.splice(0);
    this.rows.reject(unclosedQuote(), first);
    for (const line of rest) this.push(line, true);
  }
}
