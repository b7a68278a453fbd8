// Takes the records out of JSON values that are not records themselves.

import type { Line, RecordReader } from '../../columns/recordReader.js';
import { listed } from '../../columns/schema.js';
import { option } from '../../model/optionNames.js';
import { countOf } from '../../values/kinds.js';
import { embeddedFields } from './embedded.js';
import {
  arraySchema,
  enclosedRecords,
  isObject,
  objectSchema,
  transposedRecords,
  type JsonObject,
} from './paths.js';
import { whichRecords, type RecordFinder } from './recordFinder.js';
import type { JsonRecords } from './records.js';
import { recordSchema } from './recordSchema.js';
import { asksForSenml, resolved, type SenmlBase } from './senml.js';
import { isWholeNode } from './wholeNode.js';

export class Documents {
  /** The base fields of the current pack, where records are read as SenML. */
  senml: SenmlBase | undefined;

  constructor(
    private readonly rows: RecordReader,
    private readonly finder: RecordFinder,
    private readonly records: JsonRecords,
  ) {
    if (asksForSenml(rows.options)) this.senml = {};
  }

  /** Whether every value goes through `unwrapped`, so that the scanner may read none. */
  get rewritesAll(): boolean {
    return this.senml !== undefined || this.rows.options.records !== undefined;
  }

  /** The records that options or an array make of a value, or why there are none. */
  unwrapped(value: unknown): unknown[] | string | undefined {
    const { records: path } = this.rows.options;
    const records = path === undefined ? listedObjects(value) : this.finder.atPath(value, path);
    if (!this.senml || typeof records === 'string') return records;
    const base = records ? {} : this.senml;
    return (records ?? [value]).map((one) => (isObject(one) ? resolved(one, base) : one));
  }

  /** The records in an object that has little else, such as a device's name and a count. */
  inEnvelope(envelope: JsonObject): unknown[] | undefined {
    if (!this.maySearch(envelope)) return undefined;
    const records = enclosedRecords(envelope, true);
    const own = records ? this.numberCount(envelope) : 0;
    if (records && own <= 1 && this.numberCount(records[0]) >= Math.max(1, own)) {
      return this.isOutnumbered(envelope, records) ? undefined : records;
    }
    if (!this.finder.isEnvelope(envelope)) return undefined;
    const found = this.finder.candidatesIn(envelope);
    return found.length === 1 ? found[0].records : undefined;
  }

  /** Whether `inOnly` could read a value in another way than it is read among others. */
  mayHoldRecords(value: JsonObject): boolean {
    if (!this.maySearch(value)) return false;
    const found = this.finder.inDocument(value);
    if (!this.rows.selection.mustGuess) return found.some(({ isByColumn }) => isByColumn);
    return found.length > 0 || Boolean(enclosedRecords(value) ?? transposedRecords(value));
  }

  /** The records in the only value of a source. Throws if there are several kinds. */
  inOnly(document: JsonObject, at: Line): unknown[] | undefined {
    const { rows } = this;
    if (!this.maySearch(document)) return undefined;
    const { isGuessed } = rows.selection;
    const isRecord = !isGuessed && this.records.isReadable(document);
    const near =
      transposedRecords(document) ?? (isRecord ? undefined : enclosedRecords(document, isGuessed));
    const isNearRight =
      near && this.records.isReadable(near[0]) && !this.isOutnumbered(document, near);
    const found = isNearRight ? [] : this.finder.inDocument(document);
    if (found.length > 1) throw rows.unusable(whichRecords(found), { source: at.source });
    const records = found.at(0)?.records ?? near;
    const what = found.length > 0 && found[0].path !== '.' ? listed([found[0].path]) : 'the lists';
    if (records) rows.note(`reading ${what} in one JSON object as ${records.length} records`, at);
    return records;
  }

  /** Notes the nested records and the numbers inside strings that the guessed columns leave out. */
  pointOut(record: JsonObject, at: Line): void {
    const { rows } = this;
    const { isGuessed, columns } = rows.selection;
    if (!isGuessed || !this.maySearch(record)) return;
    const inner = objectSchema([Object.fromEntries(embeddedFields(record))], rows.fields.missing);
    const unused = inner.names.filter(
      (name, index) => inner.kinds[index] === 'number' && !columns.includes(name),
    );
    if (unused.length > 0) {
      rows.note(`${option('columns')} can also name ${listed(unused)}, inside a string`, at);
    }
    for (const { path, records } of this.finder.nestedIn(record)) {
      const flag = option('records', path);
      rows.note(`${flag} would read the ${records.length} records inside this one`, at);
    }
  }

  private maySearch(value: JsonObject): boolean {
    return this.rows.options.records === undefined && !isWholeNode(value, this.rows);
  }

  /** Whether the document has a longer list of records than the one at its top. */
  private isOutnumbered(document: JsonObject, near: readonly unknown[]): boolean {
    const found = this.finder.candidatesIn(document);
    return found.length > 1 && found.some(({ records }) => records.length > near.length);
  }

  private numberCount(value: unknown): number {
    const { kinds } = Array.isArray(value)
      ? arraySchema([value], this.rows.fields.missing)
      : recordSchema([value as JsonObject], this.rows);
    return isObject(value) && isWholeNode(value, this.rows) ? 0 : countOf(kinds, 'number');
  }
}

/** The objects of an array inside the list of records, as Home Assistant has one for each entity. */
function listedObjects(value: unknown): JsonObject[] | undefined {
  if (!Array.isArray(value) || value.length === 0 || !value.every(isObject)) return undefined;
  // Home Assistant's minimal response names the entity only in its first record.
  const { entity_id: entity } = value[0];
  return entity === undefined ? value : value.map((one) => ({ entity_id: entity, ...one }));
}
