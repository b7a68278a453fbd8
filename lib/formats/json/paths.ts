// Names the values inside JSON by dotted paths, and finds records inside other objects.

import { commonKind, type Kind, type MissingValues } from '../../values/kinds.js';
import { MAX_COLUMNS } from '../../model/inputLimits.js';
import { folded, positionNames, type Schema } from '../../columns/schema.js';
import { opened } from './embedded.js';

export type JsonObject = Record<string, unknown>;

export function isContainer(value: unknown): value is JsonObject {
  return typeof value === 'object' && value !== null;
}

export function isObject(value: unknown): value is JsonObject {
  return isContainer(value) && !Array.isArray(value);
}

function kindOf(value: unknown, missing: MissingValues): Kind {
  if (typeof value === 'string') return missing.kindOf(value.trim());
  return typeof value === 'number' ? 'number' : value === null ? 'missing' : 'text';
}

export function arraySchema(arrays: readonly unknown[][], missing: MissingValues): Schema {
  const names = positionNames(Math.min(arrays[0].length, MAX_COLUMNS + 1));
  const kinds = names.map((_, at) => commonKind(arrays.map((array) => kindOf(array[at], missing))));
  return { names, named: false, kinds, sample: (at) => arrays.map((array) => array[at]) };
}

/**
 * The dotted paths in some records. Numbers count as such only where most records have them, and
 * not inside lists of objects, whose length varies. If records `arePartial`, a few are enough.
 */
export function objectSchema(
  records: readonly JsonObject[],
  missing: MissingValues,
  arePartial = false,
): Schema {
  const seen = new Map<string, Kind[]>();
  const visit = (container: JsonObject, prefix: string, inList: boolean): void => {
    for (const key of Array.isArray(container) ? container.keys() : Object.keys(container)) {
      if (seen.size > MAX_COLUMNS) return;
      const name = prefix + key;
      const value = container[key];
      if (isContainer(value)) {
        visit(value, `${name}.`, inList || Array.isArray(container));
      } else {
        if (!seen.has(name)) seen.set(name, []);
        seen.get(name)?.push(inList ? 'text' : kindOf(value, missing));
      }
    }
  };
  for (const record of records) visit(record, '', false);
  // Spellings of one name that never share a record are one column.
  const spellings = new Map<string, Kind[]>();
  for (const [name, kinds] of seen) {
    const first = spellings.get(folded(name));
    if (!first) spellings.set(folded(name), kinds);
    if (!first || first.length + kinds.length > records.length) continue;
    for (const kind of kinds) first.push(kind);
    seen.delete(name);
  }
  let most = 0;
  for (const kinds of seen.values())
    if (kinds.includes('number')) most = Math.max(most, kinds.length);
  const kinds = Array.from(seen.values(), (found) =>
    arePartial || 2 * found.length >= most ? commonKind(found) : 'missing',
  );
  const names = [...seen.keys()];
  const sample = (at: number): unknown[] => {
    const getter = new PathGetter(names[at]);
    return records.map((record) => getter.from(record));
  };
  return { names, named: true, kinds, sample };
}

/**
 * Gets the value at a dotted path, whatever the case of its keys or the dots within them. The path
 * may lead into JSON in a string.
 */
export class PathGetter {
  private readonly keys: string[];
  private readonly wanted: string;

  constructor(readonly name: string) {
    this.keys = name.split('.');
    this.wanted = folded(name);
  }

  from(record: JsonObject): unknown {
    let value: unknown = record;
    for (const key of this.keys) value = isContainer(value) ? value[key] : undefined;
    return value !== undefined && typeof value !== 'function' ? value : search(record, this.wanted);
  }
}

function search(container: JsonObject, path: string): unknown {
  for (const key in container) {
    const name = /^[a-z_]*$/.test(key) ? key : folded(key);
    if (!path.startsWith(name)) continue;
    const value = container[key];
    if (path.length === name.length) return value;
    if (path[name.length] !== '.') continue;
    const inner = opened(value);
    const found = isContainer(inner) ? search(inner, path.slice(name.length + 1)) : undefined;
    if (found !== undefined) return found;
  }
  return undefined;
}

/**
 * The records in an envelope such as `{ "device": "a", "data": [...] }`, each with its
 * fields. Where columns are guessed, its numbers (a count, a page) are no part of the records.
 */
export function enclosedRecords(envelope: JsonObject, dropsNumbers = false): unknown[] | undefined {
  const lists = Object.entries(envelope).filter(
    ([, value]) => Array.isArray(value) && value.length > 0 && value.every(isContainer),
  );
  if (lists.length !== 1) return undefined;
  const [[, list]] = lists;
  const fields = Object.entries(envelope).filter(
    ([, value]) => value !== list && (!dropsNumbers || typeof value === 'string'),
  );
  const shared = Object.fromEntries(fields.slice(0, 100));
  const { columns } = envelope;
  return (list as unknown[]).map((one) => {
    if (isObject(one)) return { ...shared, ...one };
    const isNamed = Array.isArray(columns) && columns.length === (one as unknown[]).length;
    return isNamed
      ? Object.fromEntries(
          columns.map((name, at) => [
            typeof name === 'string' ? name : at + 1,
            (one as unknown[])[at],
          ]),
        )
      : one;
  });
}

/** The records of a document that holds a list for each column, as data frames are often saved. */
export function transposedRecords(document: JsonObject): JsonObject[] | undefined {
  const columns = Object.entries(document);
  if (columns.length < 2 || !columns.every(([, column]) => isContainer(column))) return undefined;
  const labels = Object.keys(columns[0][1] as JsonObject);
  const isColumn = ([, column]: [string, unknown]): boolean => {
    const cells = Object.entries(column as JsonObject);
    return (
      cells.length === labels.length &&
      cells.every(([label, cell], at) => label === labels[at] && !isContainer(cell))
    );
  };
  if (
    labels.length < 2 ||
    !labels.every((label) => /^\d+$/.test(label)) ||
    !columns.every(isColumn)
  )
    return undefined;
  return labels.map((label) =>
    Object.fromEntries(columns.map(([name, column]) => [name, (column as JsonObject)[label]])),
  );
}
