// The columns of some JSON objects, and what to say where the objects are of different kinds.

import type { Line, RecordReader } from '../../columns/recordReader.js';
import { folded, listed, type Schema } from '../../columns/schema.js';
import { option } from '../../model/optionNames.js';
import { embeddedFields } from './embedded.js';
import { objectSchema, type JsonObject } from './paths.js';
import { SAMPLE_LINES } from '../patience.js';

/** What `mosquitto_sub -F %j` writes around a payload. */
const MQTT_NUMBERS = ['qos', 'retain', 'payloadlen', 'mid'];
const LISTED_SETS = 8;

/** JSON in a string gives columns that can be asked for. They are guessed if there are no others. */
export function recordSchema(records: readonly JsonObject[], rows: RecordReader): Schema {
  const { options, selection } = rows;
  const { missing } = rows.fields;
  const isChoosing = selection.mustGuess && !options.preferredColumns;
  const schemaOf = (some: readonly JsonObject[]): Schema =>
    objectSchema(some, missing, options.hold !== undefined);
  const plain = isChoosing ? records.map((record) => withoutMqtt(record, rows)) : records;
  const own = schemaOf(plain);
  const hasRoles = selection.expectedNames.some((name) => name.includes('.'));
  if (isChoosing && !hasRoles && own.kinds.includes('number')) return own;
  const inner = plain.map((record) => embeddedFields(record));
  if (inner.every((fields) => fields.length === 0)) return own;
  return schemaOf(plain.map((record, at) => ({ ...record, ...Object.fromEntries(inner[at]) })));
}

function withoutMqtt(record: JsonObject, { selection }: RecordReader): JsonObject {
  if (!('payloadlen' in record && 'topic' in record)) return record;
  const isKept = ([name]: [string, unknown]): boolean =>
    !MQTT_NUMBERS.includes(name) || selection.expectedNames.includes(name);
  return Object.fromEntries(Object.entries(record).filter(isKept));
}

/** Refuses guessed columns that no record has together, and warns if every record has more. */
export function checkFieldSets(
  records: readonly JsonObject[],
  rows: RecordReader,
  { source }: Line,
): void {
  const { selection, options } = rows;
  if (!selection.isGuessed || !selection.choice?.named || options.hold !== undefined) return;
  const sets = fieldSets(records.slice(0, SAMPLE_LINES), rows);
  const columns = selection.columns.map(folded);
  const whole = sets.filter((fields) => {
    const names = new Set(fields.map(folded));
    return columns.every((name) => names.has(name));
  });
  if (sets.length < 2) return;
  if (whole.length === 0) throw rows.unusable(describeFieldSets(sets), { source });
  const shared = whole.reduce((common, fields) => common.filter((name) => fields.includes(name)));
  if (whole.every((fields) => fields.length > shared.length)) {
    rows.note(`warning: ${describeFieldSets(sets)}`, { source });
  }
}

/** The sets of fields with numbers that the records have, the most common first. */
function fieldSets(records: readonly JsonObject[], rows: RecordReader): string[][] {
  const counts = new Map<string, { fields: string[]; count: number }>();
  const columns = new Set(rows.selection.columns);
  const roles = rows.selection.expectedNames.filter((name) => !columns.has(name));
  const all = recordSchema(records, rows);
  const leftOut = all.names.filter(
    (name, at) => !columns.has(name) && rows.selection.isLeftOut(all, at),
  );
  for (const record of records) {
    const { names, kinds } = recordSchema([record], rows);
    const fields = names.filter(
      (name, at) =>
        !roles.includes(name) &&
        !leftOut.includes(name) &&
        // A null is a column that the record has, though without a value.
        (kinds[at] === 'number' || columns.has(name)),
    );
    const id = JSON.stringify(fields.toSorted());
    const { count = 0 } = counts.get(id) ?? {};
    if (fields.length > 0) counts.set(id, { fields, count: count + 1 });
  }
  return [...counts.values()].sort((a, b) => b.count - a.count).map(({ fields }) => fields);
}

function describeFieldSets(sets: readonly string[][]): string {
  const shown = sets.slice(0, LISTED_SETS).map((fields) => `(${listed(fields)})`);
  const more = sets.length > LISTED_SETS ? ` and ${sets.length - LISTED_SETS} more` : '';
  const one = option('columns', sets[0].join(','));
  const joined = `${option('hold', '1m')} with ${option('key')} and ${option('time')}`;
  const advice = `choose a set, as in ${one}, or join each device's records by ${joined}`;
  return `the records have different sets of fields: ${shown.join(', ')}${more}; ${advice}`;
}
