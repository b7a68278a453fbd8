// Decides for each line which format reads it.

import { foreignFormat, type Encoding } from './encoding.js';
import { option } from '../model/optionNames.js';
import { JsonReader } from './json/jsonReader.js';
import { LIST_START, startsLikeJson } from './json/splitter.js';
import { MAX_LINE_BYTES, MAX_LINE_TEXT } from '../model/inputLimits.js';
import type { Line, RecordReader } from '../columns/recordReader.js';
import type { Patience } from './patience.js';
import { DelimitedReader } from './delimited/delimitedReader.js';
import type { Scan } from '../kernels/scanner.js';
import { BlockReader, type LineCursor } from './blockReader.js';
import type { Scanning } from './format.js';
import type { StoredRouter } from './stored.js';
import { isCutRecord, withoutNulRuns } from './damage.js';
import { beginsEvents, eventData } from './events/eventStream.js';
import { RecordLines, type RecordLinesHost } from './recordLines.js';

export interface RouterKind {
  readonly source?: string;
  readonly patience: Patience;
  /** Whether JSON and rows of any dialect may alternate. */
  readonly isMixed: boolean;
}

const LINE_END = /\r\n?|\n/;
const TOO_LONG = `the line is longer than ${MAX_LINE_TEXT}`;

/** Counts the lines of one source, or of all messages, and sends each to the reader for its format. */
export class LineRouter implements LineCursor, RecordLinesHost {
  line = 0;
  source: string | undefined;
  private topic: string | undefined;
  private inMessage = false;
  private hasJson: boolean;
  private overflowsJson = false;
  private hasEvents = false;
  /** A record that stops too early. It is an error only if another line follows. */
  private cutLine: Line | undefined;
  private readonly records: RecordLines;
  private readonly tables: DelimitedReader;
  private readonly json: JsonReader;
  private readonly blocks: BlockReader;

  constructor(
    private readonly kind: RouterKind,
    private readonly rows: RecordReader,
    private readonly encoding: Encoding,
  ) {
    this.source = kind.source;
    this.hasJson = rows.options.format === 'json';
    this.tables = new DelimitedReader(rows, kind.patience, kind.isMixed);
    this.json = new JsonReader(rows, kind.patience, kind.isMixed);
    this.records = new RecordLines(rows, kind.patience, kind.isMixed, this);
    this.blocks = new BlockReader(this, rows, encoding);
  }

  get scanning(): Scanning | undefined {
    const { tables, json } = this;
    if (tables.isInQuotes || tables.held.length > 0 || json.splitter.state.open) return undefined;
    if (this.hasEvents || this.cutLine || this.records.syntax || this.records.held.length > 0)
      return undefined;
    return tables.scanning ?? json.scanning;
  }

  get above(): readonly Line[] {
    return this.tables.held;
  }

  /** Whole lines, each with its line end. */
  block(bytes: Uint8Array, ready?: Scan): void {
    this.blocks.read(bytes, ready);
  }

  /** One or more whole lines. The last needs no line end. */
  text(text: string): void {
    const hasReturn = text.includes('\r');
    if (!hasReturn && !text.includes('\n')) return this.push(text);
    const lines = text.split(hasReturn ? LINE_END : '\n');
    if (lines.at(-1) === '') lines.pop();
    for (let index = 0; index < lines.length && !this.rows.sink.closed; index++)
      this.push(lines[index]);
  }

  message(text: string, source: string, topic: string | undefined): void {
    this.line = 0;
    this.source = source;
    this.topic = topic;
    this.inMessage = true;
    this.text(text);
    this.records.finish();
    this.json.splitter.finish();
    this.tables.endMessage();
    this.releaseHeld();
  }

  overflow(bytes: Uint8Array, isFirst: boolean, isLast: boolean): void {
    if (isFirst || this.overflowsJson) this.longPiece(this.encoding.line(bytes), isFirst, isLast);
  }

  finish(): void {
    this.records.finish();
    this.json.finish();
    if (this.cutLine) this.rows.skipCutLine(this.cutLine);
    this.cutLine = undefined;
    this.releaseHeld();
    this.tables.finish();
  }

  save(): StoredRouter {
    return {
      kind: this.kind,
      line: this.line,
      hasJson: this.hasJson,
      overflowsJson: this.overflowsJson,
      tables: this.tables.save(),
      json: this.json.save(),
      records: this.records.save(),
      hasEvents: this.hasEvents,
      cutLine: this.cutLine,
    };
  }

  restore(saved: StoredRouter): this {
    this.line = saved.line;
    this.hasJson = saved.hasJson;
    this.overflowsJson = saved.overflowsJson;
    this.tables.restore(saved.tables);
    this.json.restore(saved.json);
    if (saved.records) this.records.restore(saved.records);
    this.hasEvents = saved.hasEvents ?? false;
    this.cutLine = saved.cutLine;
    return this;
  }

  private lineOf(text: string): Line {
    const unmarked = text.charCodeAt(0) === 0xfeff ? text.slice(1) : text;
    return { text: unmarked, line: this.line, source: this.source, topic: this.topic };
  }

  push(text: string): void {
    if (text.length > MAX_LINE_BYTES) return this.longPiece(text, true, true);
    if (++this.line <= (this.rows.options.skipLines ?? 0)) return;
    const foreign = this.line === 1 && !this.kind.isMixed && !this.hasJson && foreignFormat(text);
    if (foreign)
      throw this.rows.unusable(`found no text: this is ${foreign}`, { source: this.source });
    let line = this.lineOf(text);
    if (text.includes('\0\0')) line = withoutNulRuns(line, this.rows);
    if (!this.hasEvents && this.isUndecided && beginsEvents(line.text)) this.beginEvents();
    if (!this.hasEvents) return this.route(line);
    // An empty line ends an event, and any value that it left open.
    if (line.text === '') this.json.splitter.abandon();
    const data = eventData(line.text);
    if (data !== undefined) this.route({ ...line, text: data });
  }

  pushTable(line: Line): void {
    if (this.hasJson && this.rows.selection.choice) return this.tables.pushStray(line);
    this.tables.push(line, this.inMessage);
    if (this.hasJson && !this.inMessage) this.releaseHeld();
  }

  beginRecords(): Line[] {
    this.hasJson = true;
    return this.kind.isMixed ? [] : this.tables.release();
  }

  pushRecord(record: object, at: Line): void {
    this.json.pushRecord(record, at);
    if (this.tables.held.length > 0 && !this.inMessage) this.releaseHeld();
  }

  /** Whether the next line may be in a format that the source has not shown yet. */
  private get isUndecided(): boolean {
    if (
      this.rows.options.format === 'csv' ||
      this.tables.isInQuotes ||
      this.json.splitter.state.open
    )
      return false;
    if (this.inMessage) return true;
    return (
      !this.tables.table && (this.kind.isMixed || !(this.json.isSettled || this.records.syntax))
    );
  }

  private beginEvents(): void {
    this.hasEvents = true;
    for (const line of [...this.tables.release(), ...this.records.held.splice(0)]) {
      if (eventData(line.text) !== undefined) this.route(line);
    }
  }

  route(line: Line): void {
    const { records, kind, cutLine } = this;
    if (cutLine) {
      if (this.rows.isEmpty(line.text)) return;
      this.cutLine = undefined;
      this.read(cutLine);
    }
    if ((kind.isMixed || !this.hasJson) && this.isUndecided && records.offer(line)) return;
    const mayEndFile = this.hasJson && kind.patience !== 'feed' && !this.rows.options.skipBad;
    if (!mayEndFile) return this.read(line);
    if (records.syntax ? !records.reads(line) : isCutRecord(line.text, this.json.splitter.state))
      this.cutLine = line;
    else if (!records.syntax) this.read(line);
  }

  private read(line: Line): void {
    if (this.records.syntax && !this.kind.isMixed) this.records.push(line);
    else if (this.isJson(line)) this.pushJson(line);
    else this.pushTable(line);
  }

  private isJson({ text }: Line): boolean {
    const { format } = this.rows.options;
    const { isMixed } = this.kind;
    if (format) return format === 'json';
    if (this.hasJson && !isMixed) return true;
    if (this.tables.isInQuotes) return false;
    const { splitter } = this.json;
    if (splitter.state.open) {
      const continues = splitter.state.list ? /^[\s"\]}]|^$/ : /^[\s"[\]{}]|^$/;
      if (this.inMessage || continues.test(text)) return true;
      splitter.abandon();
    }
    if (!isMixed) return !this.tables.table && startsLikeJson(text) && this.mayTurnJson(text);
    const endsList = splitter.state.list !== null && /^\s*[\],]/.test(text);
    return text.startsWith('{"') || startsLikeJson(text) || endsList;
  }

  /** Below a header, brackets are part of a cell. Only a title or a cut line may precede JSON. */
  private mayTurnJson(text: string): boolean {
    const above = this.tables.held.filter((held) => !this.rows.isEmpty(held.text));
    if (above.length <= (this.rows.options.skipBad ? 1 : 0)) return true;
    return (
      above.length < 4 &&
      /^\{".*\}$/.test(text) &&
      !above.some((held) => /\d[,;\t]-?\d/.test(held.text))
    );
  }

  private pushJson(line: Line): void {
    const { splitter } = this.json;
    const isFirst = !this.hasJson;
    this.hasJson = true;
    if (isFirst && !this.kind.isMixed) {
      for (const held of this.tables.release()) {
        if (!this.rows.isEmpty(held.text))
          this.rows.reject(`it is not JSON; see ${option('skipLines')}`, held);
      }
    }
    const first = line.text.charCodeAt(0);
    if (first !== 123 && first !== 91 && this.rows.isEmpty(line.text)) return;
    this.json.push(line);
    if (!this.kind.isMixed || this.inMessage || this.hasEvents) return;
    // A feed cannot wait for the rest of a cut line. Indented JSON starts with a lone bracket.
    if (splitter.state.open?.line === line.line && line.text.trim().length > 1) splitter.abandon();
    if (this.tables.held.length > 0) this.releaseHeld();
  }

  /** Once one format has chosen the columns, the other has nothing to wait for. */
  private releaseHeld(): void {
    if (!this.hasJson || !this.kind.isMixed || !this.rows.selection.choice) return;
    this.json.settle();
    if (this.tables.held.length > 0)
      for (const line of this.tables.release()) this.tables.pushStray(line);
  }

  /** Only an array of JSON records may be longer than a line may be. */
  private longPiece(text: string, isFirst: boolean, isLast: boolean): void {
    const { splitter } = this.json;
    if (isFirst) this.line++;
    const piece = this.lineOf(text);
    if (isFirst) {
      this.overflowsJson =
        this.isJson(piece) && (splitter.state.list !== null || LIST_START.test(piece.text));
      if (!this.overflowsJson) return this.rows.reject(TOO_LONG, piece);
      this.hasJson = true;
    }
    splitter.pushPiece(piece);
    if (isLast) splitter.endLine();
  }
}
