// The general reader of JSON: it chooses the columns, and takes any line.

import { countOf } from '../../values/kinds.js';
import { styleOf } from '../../values/numbers.js';
import { timeValue } from '../../columns/fieldValues.js';
import type { Line, RecordReader } from '../../columns/recordReader.js';
import type { Schema } from '../../columns/schema.js';
import { MAX_FEED_HELD, MAX_SAMPLE_CHARACTERS, SAMPLE_LINES, type Patience } from '../patience.js';
import { isObject, PathGetter, type JsonObject } from './paths.js';
import { Documents } from './documents.js';
import { RecordFinder } from './recordFinder.js';
import { checkFieldSets, recordSchema } from './recordSchema.js';
import { JsonRecords } from './records.js';
import { JsonSplitter, parsedJson, type JsonHandler } from './splitter.js';
import { isWholeNode } from './wholeNode.js';
import type { Format, Scanning } from '../format.js';
import type { StoredJson } from '../stored.js';
import { TemplateLearner } from './template.js';

interface Held {
  readonly value: unknown;
  readonly at: Line;
}

/** Reads the JSON of one source, or of all messages. It holds records only to choose columns. */
export class JsonReader implements Format<StoredJson>, JsonHandler {
  readonly splitter = new JsonSplitter(this);
  private readonly records: JsonRecords;
  private readonly documents: Documents;
  private readonly templates: TemplateLearner;
  private held: Held[] = [];
  private heldCharacters = 0;
  /** Whether records are read as they come, and no longer held. */
  isSettled = false;

  constructor(
    private readonly rows: RecordReader,
    private readonly patience: Patience,
    isMixed: boolean,
  ) {
    const finder = new RecordFinder(rows);
    this.records = new JsonRecords(rows, isMixed, finder);
    this.documents = new Documents(rows, finder, this.records);
    this.templates = new TemplateLearner(rows);
  }

  get scanning(): Scanning | undefined {
    return this.isAtRest && !this.documents.rewritesAll ? this.templates.scanning : undefined;
  }

  private get isAtRest(): boolean {
    return this.isSettled && !this.splitter.state.open;
  }

  push(line: Line): void {
    this.splitter.push(line);
    const form = this.records.provenForm;
    if (form && this.isAtRest) this.templates.miss(line.text, form);
  }

  beginList(): void {
    this.documents.senml &&= {};
  }

  value(value: unknown, at: Line): void {
    const records = this.documents.unwrapped(value);
    if (records === undefined) this.take(value, at);
    else if (typeof records === 'string') this.reject(records, at);
    else this.takeAll(records, at);
  }

  /** Takes a record that did not come as JSON text. */
  pushRecord(record: object, at: Line): void {
    this.value(record, this.withOwnText(record, at));
  }

  private takeAll(records: readonly unknown[], at: Line): void {
    for (const one of records) {
      if (this.rows.sink.closed) return;
      this.take(one, this.withOwnText(one, at));
    }
  }

  /** A checkpoint stores a held record as its line's text, so that text must be its JSON. */
  private withOwnText(record: unknown, at: Line): Line {
    return this.isSettled ? at : { ...at, text: JSON.stringify(record) };
  }

  private take(value: unknown, at: Line): void {
    if (this.isSettled) return this.records.read(value, at);
    if (this.held.length === 0 && this.records.takesHeader(value, at)) return;
    const { mustGuess } = this.rows.selection;
    const batch = mustGuess && isObject(value) ? this.documents.inEnvelope(value) : undefined;
    if (batch) return this.takeAll(batch, at);
    if (this.patience === 'feed' && mustGuess && this.numberCount(value) === 0) {
      return this.records.read(value, at);
    }
    this.held.push({ value, at });
    this.heldCharacters += at.text.length;
    const isFull = this.held.length >= SAMPLE_LINES || this.heldCharacters >= MAX_SAMPLE_CHARACTERS;
    if (
      this.patience === 'file'
        ? isFull && this.held.length > 1
        : isFull || (!this.mayBeDocument() && (!mustGuess || this.isEvident()))
    ) {
      this.settle();
    }
  }

  reject(reason: string, at: Line): void {
    // The records before an error come before it.
    if (!this.rows.options.skipBad) this.settle();
    this.rows.reject(reason, at);
  }

  /** Reads the records held, by the columns that most of them have. */
  settle(): void {
    const held = this.held.splice(0);
    if (held.length === 0) return;
    const { selection, sink } = this.rows;
    const values = held.map(({ value }) => value);
    const isFeed = this.patience === 'feed';
    const takesAll = !isFeed || this.rows.options.hold !== undefined;
    const schema = selection.choice
      ? undefined
      : this.schemaOf(takesAll ? values : this.agreeing(values));
    if (schema) this.records.adopt(schema);
    if (schema && isObject(values[0])) this.documents.pointOut(values[0], held[0].at);
    if (schema && !isFeed) checkFieldSets(values.filter(isObject), this.rows, held[0].at);
    this.preview(values.filter(isObject));
    this.isSettled = true;
    for (const { value, at } of held) if (!sink.closed) this.records.read(value, at);
  }

  finish(): void {
    this.splitter.finish();
    const [only] = this.held;
    if (this.held.length === 1 && this.patience !== 'feed' && isObject(only.value)) {
      const records = this.documents.inOnly(only.value, only.at);
      if (records) this.held = records.map((value) => ({ value, at: only.at }));
    }
    this.settle();
    this.records.finish();
  }

  save(): StoredJson {
    const { splitter, records, held, isSettled } = this;
    return {
      splitter: splitter.state,
      records: records.state,
      held: held.map(({ at }) => at),
      isSettled,
      senml: this.documents.senml,
    };
  }

  restore({ splitter, records, held, isSettled, senml }: StoredJson): void {
    this.documents.senml = senml;
    this.splitter.state = splitter;
    this.records.state = records;
    this.held = held.map((at) => ({ value: parsedJson(at.text), at }));
    this.heldCharacters = held.reduce((sum, { text }) => sum + text.length, 0);
    this.isSettled = isSettled;
  }

  /** Of the kind of record that is most common: objects, or arrays of one length. */
  private schemaOf(values: readonly unknown[]): Schema | undefined {
    const shapeOf = (value: unknown): number =>
      Array.isArray(value) ? value.length : isWholeNode(value as JsonObject, this.rows) ? 0 : -1;
    const shapes = values.slice(0, SAMPLE_LINES).map(shapeOf);
    const votes = (shape: number): number => shapes.filter((other) => other === shape).length;
    const shape = this.rows.options.skipBad
      ? shapes.reduce((best, one) => (votes(one) > votes(best) ? one : best))
      : shapes[0];
    const alike = values.filter((_, index) => shapes[index] === shape);
    if (shape === 0) return undefined;
    return shape > 0
      ? this.records.schemaOfArrays(alike as unknown[][])
      : recordSchema(alike as JsonObject[], this.rows);
  }

  private numberCount(value: unknown): number {
    return countOf(this.schemaOf([value])?.kinds ?? [], 'number');
  }

  private numericNames(value: unknown): string {
    const schema = this.schemaOf([value]);
    return JSON.stringify(schema?.names.filter((_, at) => schema.kinds[at] === 'number').sort());
  }

  /** The records that are like the last, or all if it stands alone. */
  private agreeing(values: readonly unknown[]): readonly unknown[] {
    const last = this.numericNames(values.at(-1));
    const alike = values.filter((value) => this.numericNames(value) === last);
    return alike.length > 1 ? alike : values.slice(-1);
  }

  /** Whether the one value held has records inside it, should it stay the only one. */
  private mayBeDocument(): boolean {
    const [{ value }] = this.held;
    const isFirst = this.patience === 'stream' && this.held.length === 1;
    return isFirst && isObject(value) && this.documents.mayHoldRecords(value);
  }

  /** Whether the latest record shows the columns beyond doubt. */
  private isEvident(): boolean {
    const values = this.held.map(({ value }) => value);
    const schema = this.schemaOf(values.slice(-1));
    if (!schema) return true;
    const binding = this.rows.selection.match(schema);
    const isFeed = this.patience === 'feed';
    if (isFeed && values.length >= MAX_FEED_HELD) return true;
    if (typeof binding === 'string') return false;
    // Partial records have shown all their fields once one kind comes again.
    if (this.rows.options.hold !== undefined) return this.agreeing(values).length > 1;
    if (countOf(schema.kinds, 'missing') > 0) return isFeed && this.agreeing(values).length > 1;
    const hasRoles = this.rows.selection.askedColumns.length > 0;
    if (!this.rows.options.skipBad || (isFeed && hasRoles)) return true;
    return (
      this.agreeing(values).length > 1 ||
      (isFeed && values.length === 1 && countOf(schema.kinds, 'number') > 1)
    );
  }

  /** Learns from the records held how numbers in strings and dates are written. */
  private preview(records: readonly JsonObject[]): void {
    const { selection, options } = this.rows;
    const { times } = this.rows.fields;
    const names = selection.choice?.named ? selection.choice.names : undefined;
    if (!names) return;
    const valuesAt = (paths: readonly string[]): unknown[][] => {
      const getters = paths.map((path) => new PathGetter(path));
      return records
        .slice(0, SAMPLE_LINES)
        .map((record) => getters.map((getter) => getter.from(record)));
    };
    const isText = (value: unknown): value is string => typeof value === 'string';
    Object.assign(
      this.records.state.style,
      styleOf(valuesAt(names.coordinates).flat().filter(isText), options.decimal),
    );
    if (names.time.length === 0) return;
    times.preview(
      valuesAt(names.time)
        .map((parts) => timeValue(parts, [...parts.keys()]))
        .filter(isText),
    );
  }
}
