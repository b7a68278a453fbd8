// Turns a record into a reading or leaves it out, whatever format it came in.

import { OneRow, type Batch } from '../model/batch.js';
import { blankNumbers } from '../model/coordinates.js';
import { ArgumentError, DataError, type Place } from '../model/errors.js';
import type { Reading, Sink, Skipped } from '../model/reading.js';
import { skippedFor, type SkipPlace } from '../model/skipping.js';
import { isBlank, isComment } from '../values/blankLines.js';
import { Fault, withRemedy } from './fault.js';
import { FieldReader, type Details, type RowForm } from './fieldReader.js';
import { globeFault } from './fieldValues.js';
import type { ParseOptions } from './parseOptions.js';
import { PartialRowsCheck } from './partialRowsCheck.js';
import { PoolingCheck } from './poolingCheck.js';
import type { RowListening } from './rowListener.js';
import { isAboutCall, Selection } from './selection.js';
import { quantityIn, unitFor, unlessBare } from './units.js';

/** A line of input, with where it came from. */
export interface Line {
  readonly text: string;
  readonly line: number;
  readonly source?: string;
  readonly topic?: string;
  /** The time that its format gives a row to be joined, if no column does. */
  readonly time?: number;
}

const LISTED_LINES = 10;

export class RecordReader {
  readonly selection: Selection;
  readonly fields: FieldReader;
  readonly pooling: PoolingCheck;
  readonly partialRows: PartialRowsCheck;
  /** Told of each line that is left out. */
  onUnread: ((reason: string, line: Line) => void) | undefined;
  /** What the row listener, if there is one, calls the row that is being read. */
  rowNumber: number | undefined;
  private readonly oneRow = new OneRow();

  constructor(
    readonly options: ParseOptions & RowListening,
    readonly sink: Sink<Batch>,
    Chooser = Selection,
  ) {
    const note = (text: string): void => options.onNote?.(text);
    this.selection = new Chooser(options, note);
    this.fields = new FieldReader(options, note);
    this.pooling = new PoolingCheck(options, this.fields.missing);
    this.partialRows = new PartialRowsCheck(options);
  }

  /** Whether the scanner must leave the rows to `read`, which needs more than their roles. */
  get needsEveryRow(): boolean {
    return this.options.rowListener !== undefined || this.pooling.isActive;
  }

  /** Shows all the fields of a row to the check for pooled metrics. */
  inspect(names: readonly string[], values: readonly unknown[], at: Line): void {
    const { columns } = this.selection;
    if (at.topic === undefined) this.pooling.see(names, values, columns, at);
    else this.pooling.see(['topic', ...names], [at.topic, ...values], columns, {});
  }

  note(text: string, { source }: Place): void {
    this.options.onNote?.(source === undefined ? text : `${source}: ${text}`);
  }

  notePassedOver(lines: readonly Line[]): void {
    const numbers = lines.slice(0, LISTED_LINES).map(({ line }) => line);
    const more = lines.length > LISTED_LINES ? ` and ${lines.length - LISTED_LINES} more` : '';
    const which = `line${lines.length > 1 ? 's' : ''} ${numbers.join(', ')}${more}`;
    this.note(`passed over ${which}, above the data`, lines[0]);
  }

  /** Whether a line is blank or a comment. */
  isEmpty(text: string): boolean {
    return isBlank(text) || isComment(text, this.options.comment);
  }

  /** Emits the reading in a record, or deals with its fault. */
  emit(values: readonly unknown[], form: RowForm, at: Line): void {
    const reading = this.read(values, form, at);
    if (reading instanceof Fault) this.leaveOut(reading, at);
    else this.put(reading);
  }

  put(reading: Reading): void {
    const { rowNumber } = this;
    this.putBatch(this.oneRow.of(rowNumber ? Object.assign(reading, { rowNumber }) : reading));
  }

  /** Emits rows that have all their values. */
  putBatch(batch: Batch): void {
    this.partialRows.isActive = false;
    this.sink.next(batch);
  }

  read(values: readonly unknown[], form: RowForm, at: Line): Reading | Fault {
    const { coordinates } = form.binding;
    const point = blankNumbers(coordinates.length);
    let missing: Fault | undefined;
    for (let axis = 0; axis < coordinates.length; axis++) {
      const value = this.coordinate(values, axis, form);
      if (typeof value === 'number') point[axis] = value;
      else if (value.cause === 'malformed') return value;
      else if (missing) (missing.otherColumns ??= []).push(value.column ?? '');
      else missing = value;
    }
    if (this.pooling.isActive && !form.isExcerpt) this.inspect(form.names, values, at);
    if (missing && this.partialRows.isActive) {
      const has = (axis: number): boolean =>
        !(this.fields.number(values, coordinates[axis], form) instanceof Fault);
      this.partialRows.see([...coordinates.keys()].filter(has), this.selection.columns);
    }
    const details =
      missing ?? this.rangeFault(point) ?? this.fields.details(values, form, at.topic);
    return details instanceof Fault ? details : this.reading(point, at.line, at.source, details);
  }

  reading(point: number[], line: number, source: string | undefined, details: Details): Reading {
    const { key, time, weight, nodeId, probability, sigma } = details;
    const { columns } = this.selection;
    return { point, line, source, columns, key, time, weight, nodeId, probability, sigma };
  }

  /** What is wrong with a latitude and longitude, where those were asked for. */
  rangeFault(points: ArrayLike<number>, at = 0): Fault | undefined {
    return this.options.geo
      ? globeFault(points[at], points[at + 1], this.selection.columns)
      : undefined;
  }

  /** Skips a row or throws, as `strict` and `skipBad` say. */
  leaveOut({ cause, reason, column, otherColumns }: Fault, at: Place): void {
    const { source, line } = at;
    const { strict, skipBad } = this.options;
    const isFatal = !skipBad && (cause === 'malformed' || strict);
    if (isFatal) throw new DataError(withRemedy(cause, reason), { source, line, column });
    this.skip(cause, reason, { source, line, column, otherColumns });
    if ('text' in at) this.onUnread?.(reason, at as Line);
  }

  reject(reason: string, at: Place): void {
    this.leaveOut(new Fault('malformed', reason), at);
  }

  /** A logger that lost power leaves half a line. That is no error, unless `strict` says so. */
  skipCutLine(at: Place): void {
    const reason = 'the line is cut short';
    if (this.options.strict) this.reject(reason, at);
    else this.skip('malformed', reason, { source: at.source, line: at.line });
  }

  skip(cause: Skipped['cause'], reason: string, place: SkipPlace): void {
    if (!this.sink.closed) this.options.onSkip?.(skippedFor(cause, reason, place));
  }

  /** The error for a source in which the columns cannot be found. */
  unusable(reason: string, { source, line }: Place): Error {
    const isWrongCall = !this.selection.choice && isAboutCall(reason);
    const remedy = reason.startsWith('found no column of numbers') ? this.pooling.remedy : '';
    if (!isWrongCall) return new DataError(reason + remedy, { source, line });
    return new ArgumentError(source === undefined ? reason : `${source}: ${reason}`);
  }

  /** A coordinate, in the unit of its column if it may have one. */
  protected coordinate(values: readonly unknown[], axis: number, form: RowForm): number | Fault {
    const { choice, columns } = this.selection;
    const index = form.binding.coordinates[axis];
    if (!choice?.units) return this.fields.number(values, index, form);
    const { units } = choice;
    let found = quantityIn(values[index], Boolean(this.options.geo));
    if (units[axis] === null && !found?.isSure) found = undefined;
    return this.fields.quantity(values, index, form, found, (unit) => {
      const wanted = units[axis] ?? unitFor(columns[axis], unit, this.options.units);
      if (units[axis] === null) choice.units = unlessBare(units.with(axis, wanted));
      return wanted;
    });
  }
}
