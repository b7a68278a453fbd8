// Reads a record's values by their roles, whatever format they came in.

import { blankNumbers } from '../model/coordinates.js';
import { ArgumentError, DataError, show, type Place } from '../model/errors.js';
import { MAX_COORDINATE } from '../model/limits.js';
import { coordinateFault, weightFault } from '../model/uncertainNode.js';
import { isBlank, isComment } from '../values/blankLines.js';
import { MissingValues } from '../values/kinds.js';
import {
  looksNumeric,
  needsDecimalMark,
  readNumber,
  styleOf,
  type NumberStyle,
} from '../values/numbers.js';
import { Fault, missingAt, withRemedy } from './fault.js';
import { globeFault, readLabel, timeValue } from './fieldValues.js';
import { PartialRowsCheck } from './partialRowsCheck.js';
import { PoolingCheck } from './poolingCheck.js';
import type { ParseOptions } from './parseOptions.js';
import type { Reading, Sink, Skipped } from '../model/reading.js';
import type { RowListening } from './rowListener.js';
import { isAboutCall, Selection, type Binding, type Choice } from './selection.js';
import { skippedFor, type SkipPlace } from '../model/skipping.js';
import { TimeReader } from '../values/times.js';
import { OneRow, type Batch } from '../model/batch.js';
import { inUnit, quantityIn, unitFor, unlessBare, type Units } from './units.js';
import { deviationFault } from '../model/sigma.js';

/** A line of input, with where it came from. */
export interface Line {
  readonly text: string;
  readonly line: number;
  readonly source?: string;
  readonly topic?: string;
  /** The time that its format gives a row to be joined, if no column does. */
  readonly time?: number;
}

/** How the values of a record make a reading. */
export interface RowForm {
  readonly names: readonly string[];
  readonly binding: Binding;
  readonly style: NumberStyle;
  /** Whether the record has more fields than these, which its reader shows to `inspect`. */
  readonly isExcerpt?: boolean;
}

export type Details = Pick<Reading, 'key' | 'time' | 'weight' | 'nodeId' | 'probability' | 'sigma'>;

const LISTED_LINES = 10;

/** Takes the decimal mark from a row's other numbers, if they show what 1,234 means. */
function settleMark(style: NumberStyle, values: readonly unknown[]): void {
  const cells = values.map((value) => quantityIn(value, false)?.number ?? value);
  const texts = cells.filter((cell) => typeof cell === 'string').map((cell) => cell.trim());
  const shown = styleOf(texts.filter(looksNumeric));
  if (shown.mark === ',' || shown.grouped) Object.assign(style, shown);
}

/** What tables and JSON share: turning a record's values into a reading, or leaving it out. */
export class RecordReader {
  readonly selection: Selection;
  readonly times: TimeReader;
  readonly missing: MissingValues;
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
    this.times = new TimeReader(options, note);
    this.missing = new MissingValues(options.missing);
    this.pooling = new PoolingCheck(options, this.missing);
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
        !(this.number(values, coordinates[axis], form) instanceof Fault);
      this.partialRows.see([...coordinates.keys()].filter(has), this.selection.columns);
    }
    const details = missing ?? this.rangeFault(point) ?? this.details(values, form, at.topic);
    return details instanceof Fault ? details : this.reading(point, at.line, at.source, details);
  }

  reading(point: number[], line: number, source: string | undefined, details: Details): Reading {
    const { key, time, weight, nodeId, probability, sigma } = details;
    const { columns } = this.selection;
    return { point, line, source, columns, key, time, weight, nodeId, probability, sigma };
  }

  /** Everything about a record but its point. */
  details(values: readonly unknown[], form: RowForm, topic?: string): Details | Fault {
    const { binding, names } = form;
    const key = this.options.keyFromTopic ? topic : this.labelIn(values, binding.key, form);
    if (key instanceof Fault) return key;
    const nodeId = this.labelIn(values, binding.nodeId, form);
    if (nodeId instanceof Fault) return nodeId;
    const time = binding.time.length > 0 ? this.time(values, form) : undefined;
    if (time instanceof Fault) return time;
    const weight =
      binding.weight.length > 0 ? this.number(values, binding.weight[0], form) : undefined;
    if (weight instanceof Fault) return weight;
    const fault = weight === undefined ? undefined : weightFault(weight);
    if (fault) return new Fault('malformed', fault, names[binding.weight[0]]);
    const sigma = binding.sigma.length > 0 ? this.deviations(values, form) : undefined;
    if (sigma instanceof Fault) return sigma;
    if (binding.probability.length === 0)
      return { key, time, weight, nodeId, probability: undefined, sigma };
    const probability = this.number(values, binding.probability[0], form);
    if (probability instanceof Fault) return probability;
    if (probability >= 0 && probability <= 1)
      return { key, time, weight, nodeId, probability, sigma };
    const reason = `a probability must be from 0 to 1, got ${probability}`;
    return new Fault('malformed', reason, names[binding.probability[0]]);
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

  protected coordinate(values: readonly unknown[], axis: number, form: RowForm): number | Fault {
    return this.selection.choice?.units
      ? this.quantity(values, axis, form)
      : this.number(values, form.binding.coordinates[axis], form);
  }

  /** A coordinate that may have a unit, in the unit of its column. */
  private quantity(values: readonly unknown[], axis: number, form: RowForm): number | Fault {
    const index = form.binding.coordinates[axis];
    const choice = this.selection.choice as Choice;
    const units = choice.units as Units;
    let found = quantityIn(values[index], Boolean(this.options.geo));
    if (units[axis] === null && !found?.isSure) found = undefined;
    const number = this.number(found ? values.with(index, found.number) : values, index, form);
    if (number instanceof Fault) return number;
    const unit = found?.unit ?? '';
    const wanted = units[axis] ?? unitFor(this.selection.columns[axis], unit, this.options.units);
    if (units[axis] === null) choice.units = unlessBare(units.with(axis, wanted));
    const value = inUnit(number, unit, wanted, values[index]);
    if (typeof value === 'number') return value;
    return this.missing.has(String(values[index]).trim())
      ? missingAt(form.names[index], values[index])
      : new Fault('malformed', value, form.names[index]);
  }

  protected number(values: readonly unknown[], index: number, form: RowForm): number | Fault {
    const value = values[index];
    const isPlain = typeof value === 'number' && Math.abs(value) <= MAX_COORDINATE;
    if (isPlain && this.missing.numbers.length === 0) return value;
    const text = typeof value === 'string' ? value.trim() : undefined;
    if (form.style.mark === null && text && needsDecimalMark(text)) settleMark(form.style, values);
    const number = text === undefined ? value : readNumber(text, form.style);
    const isSentinel = typeof number === 'number' && this.missing.numbers.includes(number);
    const fault = coordinateFault(number);
    if (!fault && !isSentinel) return number as number;
    if (
      isSentinel ||
      value === null ||
      value === undefined ||
      this.missing.has(text ?? show(value))
    ) {
      return missingAt(form.names[index], value);
    }
    return new Fault(
      'malformed',
      typeof number === 'string' ? number : (fault ?? ''),
      form.names[index],
    );
  }

  private deviations(values: readonly unknown[], form: RowForm): number[] | Fault {
    const deviations: number[] = [];
    for (const index of form.binding.sigma) {
      const deviation = this.number(values, index, form);
      if (deviation instanceof Fault) return deviation;
      const fault = deviationFault(deviation);
      if (fault) return new Fault('malformed', fault, form.names[index]);
      deviations.push(deviation);
    }
    return deviations;
  }

  private labelIn(
    values: readonly unknown[],
    indexes: readonly number[],
    { names }: RowForm,
  ): string | undefined | Fault {
    return indexes.length > 0 ? readLabel(values[indexes[0]], names[indexes[0]]) : undefined;
  }

  time(values: readonly unknown[], { binding, names }: RowForm): number | Fault {
    for (const index of binding.time) {
      const value = values[index] ?? '';
      const mayBeMissing =
        typeof value === 'string' ? value.length < 10 : typeof value === 'number';
      if (mayBeMissing && this.missing.has(String(value).trim()))
        return missingAt(names[index], value);
    }
    const time = this.times.read(timeValue(values, binding.time));
    return typeof time === 'number' ? time : new Fault('malformed', time, names[binding.time[0]]);
  }
}
