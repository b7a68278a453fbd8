// Decides which of the places in a JSON document holds its records.

import type { RecordReader } from '../../columns/recordReader.js';
import { isPosition, listed, type Schema } from '../../columns/schema.js';
import { option } from '../../model/optionNames.js';
import { countOf } from '../../values/kinds.js';
import { Nesting, type Candidate } from './nesting.js';
import { arraySchema, isContainer, isObject, PathGetter, type JsonObject } from './paths.js';
import { recordSchema } from './recordSchema.js';
import { SAMPLE_LINES } from '../patience.js';

/** The numbers that a server puts around its answer. */
const ENVELOPE_NUMBER =
  /(?:status|code|count|cnt|total|page|pages|size|limit|offset|took|version|id)$/i;

export class RecordFinder {
  private readonly nesting: Nesting;

  constructor(private readonly rows: RecordReader) {
    const asked = rows.selection.askedColumns.map(String);
    this.nesting = new Nesting([...asked, ...(rows.options.preferredColumns ?? [])]);
  }

  /** The records at the path of the option `records`, or why there are none. */
  atPath(document: unknown, path: string): unknown[] | string {
    const records = this.nesting.recordsAt(document, path);
    if (records) return records;
    const paths = isObject(document) ? this.nesting.candidatesIn(document).map(pathOf) : [];
    const there = paths.length > 0 ? `; there are some at ${listed(paths)}` : '';
    return `there are no records at ${option('records', path)}${there}`;
  }

  /** The places whose records have the columns. Lists inside such records are part of them. */
  candidatesIn(document: JsonObject): Candidate[] {
    const { selection } = this.rows;
    const readable = this.nesting.candidatesIn(document).filter(({ records }) => {
      return typeof selection.match(this.schemaOf(records)) !== 'string';
    });
    const isWrapper = (outer: Candidate): boolean =>
      selection.mustGuess &&
      countOf(this.schemaOf(outer.records).kinds, 'number') <= 1 &&
      readable.some((inner) => contains(outer, inner));
    const kept = readable.filter((one) => !isWrapper(one));
    return kept.filter((inner) => !kept.some((outer) => contains(outer, inner)));
  }

  /** The places in the only value of a source, unless that value is a record itself. */
  inDocument(document: JsonObject): Candidate[] {
    const { isGuessed, asked } = this.rows.selection;
    const isOwn = (column: string | number): boolean => {
      const value = new PathGetter(String(column)).from(document);
      return value !== undefined && !isContainer(value) && !isPosition(column);
    };
    if (!isGuessed && asked.coordinates.every(isOwn)) return [];
    const found = this.candidatesIn(document);
    return isGuessed && !this.isEnvelope(document)
      ? found.filter(({ records }) => records.length > 1)
      : found;
  }

  /** The places inside a record that hold several records with a time each. */
  nestedIn(record: JsonObject): Candidate[] {
    const isSeries = ({ records }: Candidate): boolean => {
      const { kinds } = this.schemaOf(records);
      return records.length > 2 && kinds.includes('time') && kinds.includes('number');
    };
    return this.nesting.candidatesIn(record).filter(isSeries).slice(0, 3);
  }

  /** Whether a value has no numbers of its own but those about an answer. */
  isEnvelope(value: JsonObject): boolean {
    const { names, kinds } = recordSchema([value], this.rows);
    return names.every((name, at) => kinds[at] !== 'number' || ENVELOPE_NUMBER.test(name));
  }

  private schemaOf(records: readonly unknown[]): Schema {
    const sample = records.slice(0, SAMPLE_LINES);
    return Array.isArray(sample[0])
      ? arraySchema(sample.filter(Array.isArray), this.rows.fields.missing)
      : recordSchema(sample.filter(isObject), this.rows);
  }
}

const pathOf = ({ path }: Candidate): string => path;

function contains(outer: Candidate, inner: Candidate): boolean {
  if (outer === inner || outer.isByColumn) return false;
  return outer.path === '.' || inner.path.startsWith(`${outer.path}.`);
}

/** Names the places that may hold the records, each with the option that chooses it. */
export function whichRecords(candidates: readonly Candidate[]): string {
  const flag = (path: string): string => option('records', path);
  const choices = candidates
    .slice(0, 10)
    .map(({ path, records }) => `${flag(path)} (${records.length})`);
  const [first, ...others] = candidates.map(({ path }) => path.split('.'));
  const common = first.map((key, at) => (others.every((keys) => keys[at] === key) ? key : '*'));
  const areSiblings =
    others.every((keys) => keys.length === first.length) &&
    common.filter((key, at) => key !== first[at]).length === 1;
  const all = areSiblings ? `, or ${flag(common.join('.'))} for all` : '';
  return `there are records in ${candidates.length} places; give ${choices.join(' or ')}${all}`;
}
