/** Notes down the input and its rows while they are read, to give them back once all have labels. */
import {
  PLACE_FIELDS,
  type PlacedRecord,
  type RowListener,
  type RowText,
  type TableShape,
} from '../../../lib/columns/rowListener.js';
import { decodedIn } from '../../../lib/formats/decoded.js';
import { splitFields } from '../../../lib/formats/delimited/fields.js';
import { Encoding } from '../../../lib/formats/encoding.js';
import { ArgumentError } from '../../../lib/model/errors.js';
import { MAX_COLUMNS } from '../../../lib/model/inputLimits.js';
import type { Skipped } from '../../../lib/model/reading.js';
import { LabelNames } from './fields.js';
import { RecordSpool } from './recordSpool.js';
import { RowTable, type RowPlace } from './rowTable.js';
import { ScratchFile } from './scratchFile.js';
import { SourceCopy } from './sourceCopy.js';

/** One input, with the rows from `firstRow` to before `endRow`. */
export interface LoggedSource {
  readonly copy: SourceCopy;
  readonly firstRow: number;
  endRow: number;
  /** A workbook's rows are parsed as delimited text, but there are no lines to give back. */
  isWorkbook?: boolean;
  table?: TableShape;
  header?: RowPlace;
}

/** The shape of a header that comes again, where files were joined. */
export const REPEATED_HEADER = -1;
/** The shape of a line that stands among records, but cannot be parsed as one. */
export const UNREADABLE = -2;

export class RowLog implements RowListener {
  readonly rows = new RowTable();
  readonly records = new RecordSpool();
  readonly names = new LabelNames();
  readonly sources: LoggedSource[] = [];
  /** The table that all delimited text must be like. */
  table: TableShape | undefined;
  /** The most cells in a row of it. */
  width = 0;
  private readonly bytes = new ScratchFile();
  private headerText: string | undefined;
  private hasRecords = false;
  /** Lines that were refused before any format showed them, until the rows above have come. */
  private unreadable: number[] = [];
  private lastLine = 0;

  constructor(private readonly encoding: string | undefined) {}

  copy(chunk: Uint8Array): void {
    const decoded = decodedIn(chunk);
    if (decoded?.sheets) this.source.isWorkbook = true;
    if (!decoded) this.source.copy.append(chunk);
  }

  /** Call it once the parser has ended the source before, whose rows may come until then. */
  begin(name: string): void {
    this.endSource();
    const { wide } = new Encoding(this.encoding);
    const copy = new SourceCopy(name, this.bytes, wide);
    this.sources.push({ copy, firstRow: this.rows.count + 1, endRow: this.rows.count + 1 });
  }

  endSource(): void {
    this.addUnreadable(Infinity);
    this.headerText = undefined;
    this.lastLine = 0;
  }

  header(at: RowText, table: TableShape): void {
    if (this.source.isWorkbook) return;
    this.source.header = this.placeIn(table, at);
    this.headerText = at.text.trim();
  }

  arrayHeader({ line }: RowText, names: readonly string[]): void {
    this.source.header = { line, lastLine: line, shape: names.length };
    this.names.avoid(names);
    if (this.hasRecords && String(names) !== String(this.records.arrayNames))
      throw unlike({ source: this.source.copy.name }, 'other columns');
    this.records.arrayNames = names;
  }

  tableRow(at: RowText, table: TableShape): number {
    if (this.source.isWorkbook) {
      const { names, dialect } = table;
      const values = splitFields(at.text, dialect.delimiter, dialect.quote) ?? [];
      return this.cells(at, names, values);
    }
    const place = this.placeIn(table, at);
    const isHeader = at.text.trim() === this.headerText;
    return this.add(isHeader ? { ...place, shape: REPEATED_HEADER } : place);
  }

  record(at: RowText, record: unknown): number {
    const row = this.addRecord(at, Number(Array.isArray(record)));
    this.names.avoid(Object.keys(record as object));
    const place = (record as PlacedRecord)[PLACE_FIELDS];
    this.records.add(place ? { ...place, ...(record as object) } : record, at.text);
    return row;
  }

  cells(at: RowText, names: readonly string[], values: readonly unknown[]): number {
    const row = this.addRecord(at, 0);
    this.names.avoid(names);
    this.records.addCells(names, values);
    return row;
  }

  joined([leader, ...others]: readonly number[]): number {
    for (const row of others) if (row !== leader) this.rows.follow(row, leader);
    return leader;
  }

  /** Of rows that the parser leaves out. */
  skipped({ line = 0, source }: Skipped): void {
    // Rows that wait to be joined may be left out long after their source has ended.
    if (source !== undefined && source !== this.source.copy.name) return;
    if (line > this.lastLine && !this.table && line !== this.unreadable.at(-1))
      this.unreadable.push(line);
  }

  release(): void {
    this.rows.release();
    this.records.release();
    this.bytes.close();
  }

  private get source(): LoggedSource {
    return this.sources[this.sources.length - 1];
  }

  private add(place: RowPlace): number {
    this.lastLine = place.lastLine;
    this.source.endRow++;
    return this.rows.add(place);
  }

  private addRecord(at: RowText, shape: number): number {
    if (this.table) throw unlike(at, 'another format');
    this.hasRecords = true;
    this.addUnreadable(at.line);
    return this.add({ line: at.line, lastLine: at.line, shape });
  }

  private addUnreadable(before: number): void {
    if (this.unreadable.length === 0) return;
    const lines = this.hasRecords ? this.unreadable : [];
    this.unreadable = lines.filter((line) => line > before);
    for (const line of lines.filter((one) => one < before && one > this.lastLine)) {
      this.records.add({}, '');
      this.add({ line, lastLine: line, shape: UNREADABLE });
    }
  }

  private placeIn(table: TableShape, at: RowText): RowPlace {
    if (table !== this.source.table) this.adopt(table, at);
    const { text, line } = at;
    const shape = cellCount(text, table);
    this.width = Math.max(this.width, shape);
    return {
      line,
      lastLine: text.includes('\n') ? line + text.split('\n').length - 1 : line,
      shape,
    };
  }

  private adopt(table: TableShape, at: RowText): void {
    if (this.hasRecords) throw unlike(at, 'another format');
    const first = (this.table ??= table);
    if (table.dialect.delimiter !== first.dialect.delimiter) throw unlike(at, 'another delimiter');
    const isAlike =
      table.names.length === first.names.length &&
      (!table.named || table.names.every((name, column) => name === first.names[column]));
    if (!isAlike) throw unlike(at, 'other columns');
    this.source.table = table;
    this.names.avoid(table.names);
  }
}

function cellCount(text: string, { dialect: { delimiter, quote }, names }: TableShape): number {
  if (delimiter === ' ' || (quote !== '' && text.includes(quote))) {
    return splitFields(text, delimiter, quote)?.length ?? names.length;
  }
  let count = 1;
  for (let at = text.indexOf(delimiter); at >= 0 && count <= MAX_COLUMNS; count++) {
    at = text.indexOf(delimiter, at + delimiter.length);
  }
  return count;
}

export function unlike({ source, line }: Partial<RowText>, what: string): Error {
  const place = line === undefined ? source : `${source}, line ${line}`;
  return new ArgumentError(
    `${place}: these rows have ${what} than those before, so they cannot share one labeled file; label them apart`,
  );
}
