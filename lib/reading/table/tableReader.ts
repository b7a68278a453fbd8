import { cellsOf, closesQuote, filledWidth, isBlank, isComment } from '../fields.js';
import { MAX_QUOTED_BYTES, MAX_QUOTED_LINES } from '../limits.js';
import { Fault, type Line, type Rows } from '../rows.js';
import { adapted } from './adapting.js';
import { noteGuesses } from './notes.js';
import {
  judge,
  MAX_SAMPLE_CHARACTERS,
  MAX_SAMPLE_LINES,
  SAMPLE_LINES,
  type Patience,
} from './settling.js';
import { isCommentIn, isTotalsRow, widthFault, type Table } from './table.js';

export interface TableReaderState {
  table?: Table;
  /** The first lines, until their dialect is known. */
  held: Line[];
  heldCharacters: number;
  /** The lines of a record with an open quote. */
  quoted: Line[];
  quotedCharacters: number;
  /** The tables of topics that sent a header of their own. */
  topics: [string, Table][];
}

const MAX_TOPIC_TABLES = 100_000;
const UNCLOSED_QUOTE = 'a quote is opened and never closed; see --quote';

/** Reads the lines of delimited text from one source, or from all messages. */
export class TableReader {
  table: Table | undefined;
  held: Line[] = [];
  private heldCharacters = 0;
  private quoted: Line[] = [];
  private quotedCharacters = 0;
  private topics = new Map<string, Table>();

  constructor(
    private readonly rows: Rows,
    private readonly patience: Patience,
    /** Whether each line may come from another device, in another dialect. */
    private readonly isMixed: boolean,
  ) {}

  get isInQuotes(): boolean {
    return this.quoted.length > 0;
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
    // Lines are judged at fixed counts, so that how they arrived makes no difference.
    const isEarly =
      count <= 32 || (this.patience === 'feed' && /\d/.test(line.text) && count < SAMPLE_LINES);
    const isDue =
      count >= SAMPLE_LINES ? (count & (count - 1)) === 0 : this.patience !== 'file' && isEarly;
    if (isDue && !waits) this.settle(false);
  }

  /** Reads a line among JSON records, by the columns that those have settled. */
  pushStray(line: Line): void {
    if (this.tableOf(line)) return this.push(line);
    if (isBlank(line.text) || isComment(line.text, this.rows.options.comment)) return;
    if (!this.adapt(line)) this.rows.reject('it is neither JSON nor a row like those before', line);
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
    while (this.isInQuotes) this.abandonQuote();
  }

  save(): TableReaderState {
    const { table, held, heldCharacters, quoted, quotedCharacters } = this;
    return { table, held, heldCharacters, quoted, quotedCharacters, topics: [...this.topics] };
  }

  restore(state: TableReaderState): void {
    Object.assign(this, state, { topics: new Map(state.topics) });
  }

  private tableOf({ topic }: Line): Table | undefined {
    return (topic !== undefined && this.topics.get(topic)) || this.table;
  }

  private settle(isFinal: boolean): void {
    const { rows } = this;
    const verdict = judge(this.held, rows, this.patience, isFinal);
    if (verdict.is === 'open') {
      // No header is this far above its table, so a feed has its bad lines reported.
      if (this.isMixed && this.held.length >= SAMPLE_LINES / 2)
        this.dropHeld(16, 'it holds no row of numbers');
      return;
    }
    if (verdict.is === 'unusable') {
      const start = this.held[verdict.layout?.header?.index ?? 0];
      if (!this.isMixed || !rows.options.skipBad) throw rows.unusable(verdict.reason, start);
      // A header stays, for the rows that follow.
      const isKept = !isFinal && verdict.layout?.header !== undefined;
      for (const line of this.release()) {
        if (isKept && line === start) this.push(line, true);
        else this.rejectLine(line, verdict.reason);
      }
      return;
    }
    if (verdict.is !== 'table')
      return this.dropHeld(this.isMixed ? Infinity : 0, 'it holds no row of numbers');
    const { table, layout } = verdict;
    const lines = this.release();
    const headerLine = layout.header && lines[layout.header.index];
    const isOtherTopic = (line: Line): boolean => line.topic !== (headerLine ?? line).topic;
    const passed = layout.above
      .filter((row) => row !== layout.header && !row.isComment)
      .map((row) => lines[row.index]);
    this.table = {
      ...table,
      preamble: table.preamble.filter(
        (text) => !passed.some((line) => this.isMixed && line.text.trim() === text),
      ),
    };
    rows.selection.adopt(layout.schema, table.binding);
    noteGuesses(layout, lines, this.isMixed && rows.options.skipBad ? [] : passed, rows);
    if (this.isMixed && rows.options.skipBad) {
      // Other topics may have sent headers of their own meanwhile.
      for (const line of passed) {
        if (!isOtherTopic(line) || !this.adapt(line))
          rows.reject('it is no row of the table', line);
      }
    }
    for (const line of lines.slice(layout.data[0].index)) {
      if (!rows.sink.closed) this.push(line, true);
    }
  }

  private dropHeld(count: number, reason: string): void {
    const lines = this.release();
    for (const line of lines.splice(0, count)) this.rejectLine(line, reason);
    for (const line of count > 0 ? lines : []) this.push(line, true);
  }

  private rejectLine(line: Line, reason: string): void {
    if (isBlank(line.text) || isComment(line.text, this.rows.options.comment)) return;
    if (this.rows.options.skipBad) this.rows.reject(reason, line);
  }

  private read(line: Line, table: Table, waits: boolean): void {
    if (this.isInQuotes) return this.continueQuote(line, table);
    const cells = cellsOf(line.text, table.dialect);
    if (isCommentIn(table, line.text, cells, this.rows.options.comment)) return;
    if (cells) return this.readCells(cells, line, table);
    if (this.isMixed && !waits) return this.rows.reject(UNCLOSED_QUOTE, line);
    this.quoted = [line];
    this.quotedCharacters = line.text.length;
  }

  private readCells(cells: string[], line: Line, table: Table): void {
    const { rows } = this;
    if (filledWidth(cells) === 0 || isBlank(line.text)) return;
    if (isTotalsRow(cells, table)) return rows.skip('totals', 'the row sums up others', line);
    if (table.preamble.length > 0 && table.preamble.includes(line.text.trim())) return;
    const reading = widthFault(cells, table) ?? rows.read(cells, table, line);
    if (!(reading instanceof Fault)) rows.sink.next(reading);
    else if (reading.cause === 'missing' || !this.adapt(line)) rows.leaveOut(reading, line);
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
      this.rows.sink.next(reading);
    } else if (line.topic === undefined) {
      this.table = table;
    } else if (this.topics.size < MAX_TOPIC_TABLES || this.topics.has(line.topic)) {
      this.topics.set(line.topic, table);
    } else {
      return false;
    }
    return true;
  }

  private continueQuote(line: Line, table: Table): void {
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
    this.rows.reject(UNCLOSED_QUOTE, first);
    for (const line of rest) this.push(line, true);
  }
}
