// Reads the formats in which each line names its values, and tells them from a table's preamble.

import type { Line, RecordReader } from '../columns/recordReader.js';
import { folded, isPosition } from '../columns/schema.js';
import { show } from '../model/errors.js';
import { SAMPLE_LINES, type Patience } from './patience.js';
import type { Format, LineRecord, LineSyntax } from './format.js';
import { LINE_PROTOCOL } from './influx/lineProtocol.js';
import { startsLikeJson } from './json/splitter.js';
import { PAIRS } from './pairs/pairs.js';
import type { StoredRecordLines } from './stored.js';
import { TOPIC_JSON } from './topics/topicJson.js';

/** The stricter ones come first. */
const SYNTAXES: readonly LineSyntax[] = [TOPIC_JSON, LINE_PROTOCOL, PAIRS];
const MAY_BE_RECORD = /[\p{L}_\])] ?\d* ?[=:](?!\d\d:)|[ \t][{[]/u;
const MAX_RECORD_LENGTH = 2 ** 18;
/** A stream or a feed starts after so many lines of a single value. */
const LONE_LINES = 8;
const MAX_LABELS = 1000;

/** The readers around this one. */
export interface RecordLinesHost {
  /** The lines that wait for a table to show. */
  readonly above: readonly Line[];
  /** Says that the source has records and no table. Gives up the lines above. */
  beginRecords(): Line[];
  /** Takes a line that is no record after all. */
  pushTable(line: Line): void;
  /** Takes a held line again, now that the format is known. */
  route(line: Line): void;
  pushRecord(record: object, at: Line): void;
}

export class RecordLines implements Format<StoredRecordLines> {
  readonly scanning = undefined;
  /** The syntax of the source's lines, once it is known. */
  syntax: LineSyntax | undefined;
  /** Lines that are either the first records or remarks. */
  held: Line[] = [];
  /** Lines of a single value join until a name comes again. */
  private joined: StoredRecordLines['joined'];
  private readonly isRuledOut: boolean;

  constructor(
    private readonly rows: RecordReader,
    private readonly patience: Patience,
    /** Whether each line may come from another device, in another format. */
    private readonly isMixed: boolean,
    private readonly host: RecordLinesHost,
  ) {
    const { format, delimiter, header, preferredColumns } = rows.options;
    // These options, and columns given by position, say that the input is a table or JSON.
    this.isRuledOut =
      (format ?? delimiter ?? header) !== undefined ||
      rows.selection.askedColumns.some(isPosition) ||
      Boolean(preferredColumns?.some((name, at) => isPosition(name) && name !== String(at + 1)));
  }

  /** Takes the line if it is a record, or if that cannot be told yet. */
  offer(line: Line): boolean {
    if (this.isRuledOut) return false;
    const { text } = line;
    const found = this.recognized(text);
    const { choice } = this.rows.selection;
    if (found && (this.syntax || (choice && this.isMixed))) {
      if (choice && !(choice.named && (this.syntax || this.hasExpectedName(found.record))))
        return false;
      if (!this.syntax) this.begin(found.syntax);
      this.take(found.record, line);
      return true;
    }
    if (!found && !this.mayBeNoise(text)) {
      this.passOn();
      return false;
    }
    const count = this.held.push(line);
    if (count >= SAMPLE_LINES) this.settle(true);
    else if (found && this.patience !== 'file') this.settle(false);
    return true;
  }

  push(line: Line): void {
    if (!this.reads(line))
      this.rows.reject(`expected ${this.syntax?.name} as before, found ${show(line.text)}`, line);
  }

  /** Reads a line of a source whose syntax is known, unless it is malformed. */
  reads(line: Line): boolean {
    const { text } = line;
    if (this.rows.isEmpty(text) || /^[-=_*\s]+$/.test(text)) return true;
    const record = text.length > MAX_RECORD_LENGTH ? undefined : this.syntax?.recordOf(text, true);
    if (record) this.take(record, line);
    return record !== undefined;
  }

  finish(): void {
    if (this.held.length > 0) this.settle(true);
    this.endJoined();
  }

  save(): StoredRecordLines {
    const { syntax, held, joined } = this;
    return { syntax: syntax?.name, held, joined, labels: [...this.rows.selection.labels] };
  }

  restore({ syntax, held, joined, labels }: StoredRecordLines): void {
    this.syntax = SYNTAXES.find(({ name }) => name === syntax);
    this.held = held;
    this.joined = joined;
    for (const label of labels) this.rows.selection.labels.add(label);
  }

  private recognized(text: string): { syntax: LineSyntax; record: LineRecord } | undefined {
    if (text[0] === '{' || text.length > MAX_RECORD_LENGTH || !MAY_BE_RECORD.test(text))
      return undefined;
    if (this.rows.isEmpty(text) || startsLikeJson(text)) return undefined;
    for (const syntax of SYNTAXES) {
      const record = syntax.recordOf(text, false);
      if (record) return { syntax, record };
    }
    return undefined;
  }

  /** Whether a line that is no record may lie among records, and begins no table. */
  private mayBeNoise(text: string): boolean {
    if (this.held.length === 0 || startsLikeJson(text)) return false;
    if (!/\d/.test(text)) return true;
    return this.patience === 'file' && this.otherRows(this.held.slice(-1)) === 0;
  }

  /** How many of these lines have digits and are no records. */
  private otherRows(lines: readonly Line[]): number {
    return lines.filter(
      ({ text }) => /\d/.test(text) && !this.rows.isEmpty(text) && !this.recognized(text),
    ).length;
  }

  private hasExpectedName({ fields }: LineRecord): boolean {
    const expected = this.rows.selection.expectedNames.map(folded);
    return Object.keys(fields)
      .map(folded)
      .some((name) => expected.some((one) => one === name || one.startsWith(`${name}.`)));
  }

  /** Decides if the held lines are records, which repeat their names. If `isFinal`, it must. */
  private settle(isFinal: boolean): void {
    const found = this.held.flatMap(({ text }) => this.recognized(text) ?? []);
    const shapes = new Set(found.map(({ record }) => Object.keys(record.fields).sort().join()));
    const areLone = found.every(({ record }) => record.isLone);
    const repeats = 2 * shapes.size <= found.length && (!areLone || found.length >= LONE_LINES);
    const isPlain = found.every(
      ({ syntax, record }) =>
        syntax !== PAIRS && (record.labels.includes('time') || record.topic?.includes('/')),
    );
    const isAsked =
      this.patience === 'feed' && found.some(({ record }) => this.hasExpectedName(record));
    const hasEnded = isFinal && this.held.length < SAMPLE_LINES && this.otherRows(this.held) === 0;
    if (
      found.length > 0 &&
      (repeats || isPlain || isAsked || hasEnded) &&
      !this.isBelowTable(found.length)
    ) {
      const votes = SYNTAXES.map((syntax) => found.filter((one) => one.syntax === syntax).length);
      // Where some lines are not quite line protocol, all can be read as pairs.
      const arePairs = votes[SYNTAXES.indexOf(PAIRS)] > found.length / 4;
      this.begin(arePairs ? PAIRS : SYNTAXES[votes.indexOf(Math.max(...votes))]);
    } else if (isFinal) {
      this.passOn();
    }
  }

  /** Whether more rows than records came first, or a header with the names that were asked for. */
  private isBelowTable(records: number): boolean {
    const { above } = this.host;
    const names = this.rows.selection.expectedNames.map(folded);
    const isHeader = ({ text }: Line): boolean => {
      const cells = text.split(/[,;|\t"]/).map(folded);
      return names.length > 0 && names.every((name) => cells.includes(name));
    };
    return above.some(isHeader) || this.otherRows([...above, ...this.held]) >= records;
  }

  private begin(syntax: LineSyntax): void {
    this.syntax = syntax;
    const lines = [...this.host.beginRecords(), ...this.held.splice(0)];
    const first = Math.max(
      0,
      lines.findIndex(({ text }) => this.recognized(text)),
    );
    const titles = lines.slice(0, first).filter(({ text }) => !this.rows.isEmpty(text));
    if (titles.length > 0) this.rows.notePassedOver(titles);
    for (const line of lines.slice(first)) if (!this.rows.sink.closed) this.host.route(line);
  }

  private passOn(): void {
    if (this.held.length > 0) for (const line of this.held.splice(0)) this.host.pushTable(line);
  }

  private take({ fields, labels, isLone, topic }: LineRecord, line: Line): void {
    const { selection } = this.rows;
    if (!selection.choice && selection.labels.size < MAX_LABELS)
      for (const label of labels) selection.labels.add(label);
    const at = { ...line, topic: topic ?? line.topic };
    const name = Object.keys(fields).find((one) => !labels.includes(one)) ?? '';
    const joins = isLone && this.syntax === PAIRS;
    if (!joins || Object.hasOwn(this.joined?.fields ?? {}, name)) this.endJoined();
    if (!joins) return this.host.pushRecord(fields, at);
    const joined = { ...fields, ...this.joined?.fields };
    // The first line's time and the order of the lines both stay.
    this.joined = { fields: { ...this.joined?.fields, ...joined }, at: this.joined?.at ?? at };
    const count = Object.keys(joined).length;
    if (count >= Math.min(selection.choice?.width ?? Infinity, MAX_LABELS)) this.endJoined();
  }

  private endJoined(): void {
    const { joined } = this;
    this.joined = undefined;
    if (joined) this.host.pushRecord(joined.fields, joined.at);
  }
}
