// Reads parsed JSON values by the stream's columns.

import { MAX_COLUMNS } from '../../model/inputLimits.js';
import { styleOf, type NumberStyle } from '../../values/numbers.js';
import { Fault } from '../../columns/fault.js';
import type { RowForm } from '../../columns/fieldReader.js';
import type { Line, RecordReader } from '../../columns/recordReader.js';
import { ColumnFinder, folded, headerNames, type Schema } from '../../columns/schema.js';
import { byRole, ROLES, type ByRole } from '../../columns/selection.js';
import { arraySchema, enclosedRecords, PathGetter, type JsonObject } from './paths.js';
import { whichRecords, type RecordFinder } from './recordFinder.js';
import { recordSchema } from './recordSchema.js';
import { asksForSenml, senmlTime } from './senml.js';
import { isWholeNode, wholeNode } from './wholeNode.js';

interface RecordsState {
  style: NumberStyle;
  /** For arrays, once their length is known. */
  arrays?: Omit<RowForm, 'style'>;
  /** The names in an array of strings above the arrays of numbers. */
  arrayHeader?: string[];
  hasRead?: boolean;
  /** The paths in the first objects, while none has had the columns asked for. */
  unmatched?: { names: string[]; at: Line };
}

export interface ObjectForm extends RowForm {
  readonly getters: PathGetter[];
  /** The arrays that were taken whole, whose length must not change. */
  readonly vectors: { getter: PathGetter; length: number }[];
}

const MAX_LISTED_PATHS = 1000;
const TOO_WIDE = `a record has at most ${MAX_COLUMNS} columns`;

/** Turns JSON objects and arrays into readings. */
export class JsonRecords {
  state: RecordsState;
  private objects: ObjectForm | undefined;
  private nodes: ObjectForm | undefined;
  private readonly values: unknown[] = [];

  constructor(
    private readonly rows: RecordReader,
    private readonly isMixed: boolean,
    private readonly finder: RecordFinder,
  ) {
    this.state = { style: styleOf([], rows.options.decimal) };
  }

  /** The form of objects, once one has been read by it. */
  get provenForm(): ObjectForm | undefined {
    return this.state.hasRead ? this.objects : undefined;
  }

  read(record: unknown, at: Line): void {
    if (Array.isArray(record)) this.readArray(record, at);
    else if (isWholeNode(record as JsonObject, this.rows)) this.readNode(record as JsonObject, at);
    else this.readObject(record as JsonObject, at);
  }

  /** Settles the stream's columns on a schema, or says why not. */
  adopt(schema: Schema): string | undefined {
    if (schema.names.length > MAX_COLUMNS) return TOO_WIDE;
    const binding = this.rows.selection.match(schema);
    if (typeof binding === 'string') return binding;
    this.rows.selection.adopt(schema, binding);
    return undefined;
  }

  schemaOfArrays(arrays: readonly unknown[][]): Schema {
    const schema = arraySchema(arrays, this.rows.fields.missing);
    const header = this.state.arrayHeader;
    const isNamed = header?.length === schema.names.length;
    return isNamed ? { ...schema, names: headerNames(header, header.length), named: true } : schema;
  }

  /** Takes a first array of names for a header. */
  takesHeader(record: unknown, at: Line): boolean {
    const { state, rows } = this;
    if (
      !Array.isArray(record) ||
      record.length === 0 ||
      state.arrays ||
      state.arrayHeader ||
      this.isMixed
    )
      return false;
    if (
      !record.every(
        (cell) => typeof cell === 'string' && rows.fields.missing.kindOf(cell) === 'text',
      )
    )
      return false;
    state.arrayHeader = record as string[];
    rows.options.rowListener?.arrayHeader(at, state.arrayHeader);
    return true;
  }

  /** Throws if a column that was asked for was in no record. */
  finish(): void {
    const { unmatched, hasRead } = this.state;
    if (!unmatched || hasRead) return;
    const { names, at } = unmatched;
    const reason = this.rows.selection.match({
      names,
      named: true,
      kinds: names.map(() => 'text'),
    });
    if (typeof reason === 'string') throw this.rows.unusable(reason, at);
  }

  private readArray(array: unknown[], at: Line): void {
    const { rows, state } = this;
    rows.rowNumber = rows.options.rowListener?.record(at, array);
    if (array.length === 0) return;
    let form = state.arrays;
    if (form?.names.length !== array.length) {
      if (form && !this.isMixed) {
        return rows.reject(lengthChange(form.names.length, array.length), at);
      }
      if (array.length > MAX_COLUMNS) return rows.reject(TOO_WIDE, at);
      const schema = this.schemaOfArrays([array]);
      const binding = rows.selection.match(schema);
      if (typeof binding === 'string') return rows.reject(binding, at);
      rows.selection.adopt(schema, binding);
      form = state.arrays = { names: schema.names, binding };
    }
    state.hasRead = true;
    rows.emit(array, { names: form.names, binding: form.binding, style: state.style }, at);
  }

  private readObject(record: JsonObject, at: Line): void {
    const { rows } = this;
    const { selection } = rows;
    const unmatched = selection.choice?.named
      ? undefined
      : this.adopt(recordSchema([record], rows));
    if (unmatched === TOO_WIDE) return rows.reject(TOO_WIDE, at);
    if (unmatched === undefined)
      this.objects ??= this.formOf(selection.choice?.names as ByRole<string>);
    const form = this.objects;
    const values = form ? this.valuesOf(record, form) : [];
    const lacksPoint =
      !form || form.binding.coordinates.every((index) => values[index] === undefined);
    if (lacksPoint && this.readsInside(record, at)) return;
    rows.rowNumber = rows.options.rowListener?.record(at, record);
    if (form && rows.pooling.isActive) this.inspect(record, at);
    const place = asksForSenml(rows.options) ? { ...at, time: senmlTime(record) } : at;
    const reading = form
      ? (vectorFault(record, form) ?? rows.read(values, form, place))
      : new Fault('missing', unmatched ?? '');
    if (!(reading instanceof Fault)) {
      this.state.hasRead = true;
      return rows.put(reading);
    }
    if (Object.keys(record).length === 0) return;
    if (!this.state.hasRead && !this.isMixed) this.remember(record, at);
    rows.leaveOut(reading, at);
  }

  /** Reads the records inside a value that has none of the coordinates itself, if there are any. */
  private readsInside(envelope: JsonObject, at: Line): boolean {
    const { rows } = this;
    if (rows.options.records !== undefined) return false;
    let records = enclosedRecords(envelope);
    if (!records || !this.isReadable(records[0])) {
      const found = this.finder.candidatesIn(envelope);
      if (found.length === 0) return false;
      if (found.length > 1) rows.reject(whichRecords(found), at);
      records = found.length > 1 ? [] : found[0].records;
    }
    for (const one of records) if (!rows.sink.closed) this.read(one, at);
    return true;
  }

  private inspect(record: JsonObject, at: Line): void {
    const { names } = recordSchema([record], this.rows);
    this.rows.inspect(
      names,
      names.map((name) => new PathGetter(name).from(record)),
      at,
    );
  }

  isReadable(record: unknown): boolean {
    const { selection } = this.rows;
    if (Array.isArray(record))
      return typeof selection.match(this.schemaOfArrays([record])) !== 'string';
    if (isWholeNode(record as JsonObject, this.rows)) return true;
    return typeof selection.match(recordSchema([record as JsonObject], this.rows)) !== 'string';
  }

  private remember(record: JsonObject, at: Line): void {
    const unmatched = (this.state.unmatched ??= { names: [], at: { ...at, text: '' } });
    if (unmatched.names.length >= MAX_LISTED_PATHS) return;
    const { names } = recordSchema([record], this.rows);
    unmatched.names = [...new Set([...unmatched.names, ...names])];
  }

  private readNode(record: JsonObject, at: Line): void {
    const { rows } = this;
    rows.rowNumber = rows.options.rowListener?.record(at, record);
    const form = (this.nodes ??= this.formOf(
      byRole((role) =>
        role === 'coordinates' || role === 'probability'
          ? []
          : rows.selection.asked[role].map(String),
      ),
    ));
    const details = rows.fields.details(this.valuesOf(record, form), form, at.topic);
    const reading = details instanceof Fault ? details : wholeNode(record, details, at, rows);
    if (reading instanceof Fault) rows.leaveOut(reading, at);
    else rows.put(reading);
    this.state.hasRead = true;
  }

  private formOf(paths: ByRole<string>): ObjectForm {
    const names = [...new Set(ROLES.flatMap((role) => paths[role]))];
    const finder = new ColumnFinder({ names, named: true, kinds: [] });
    const binding = byRole((role) => finder.allByName(paths[role]) ?? []);
    const getters = names.map((name) => new PathGetter(name));
    const { isGuessed, asked } = this.rows.selection;
    const isAsked = (path: string): boolean =>
      asked.coordinates.some((column) => folded(String(column)) === folded(path));
    const vectors = paths.coordinates.flatMap((name) => {
      const path = name.slice(0, -2);
      if (!name.endsWith('.0') || !(isGuessed || isAsked(path))) return [];
      let length = 0;
      while (finder.byName(`${path}.${length}`) !== undefined) length++;
      return { getter: new PathGetter(path), length };
    });
    return { names, binding, style: this.state.style, getters, vectors, isExcerpt: true };
  }

  private valuesOf(record: JsonObject, { getters }: ObjectForm): unknown[] {
    const { values } = this;
    for (let index = 0; index < getters.length; index++)
      values[index] = getters[index].from(record);
    return values;
  }
}

export function vectorFault(record: JsonObject, { vectors }: ObjectForm): Fault | undefined {
  for (const { getter, length } of vectors) {
    const vector = getter.from(record);
    if (!Array.isArray(vector) || vector.length === length || vector.length === 0) continue;
    return new Fault('malformed', lengthChange(length, vector.length), getter.name);
  }
  return undefined;
}

function lengthChange(expected: number, found: number): string {
  return `expected ${expected} value${expected > 1 ? 's' : ''} as before, found ${found}`;
}
