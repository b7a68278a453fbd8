// Finds the records that lie deeper in a JSON document, by their path or by their shape.

import { PLACE_FIELDS, type PlacedRecord } from '../../columns/rowListener.js';
import { folded, isPosition } from '../../columns/schema.js';
import { looksNumeric } from '../../values/numbers.js';
import { opened } from './embedded.js';
import { isContainer, isObject, PathGetter, type JsonObject } from './paths.js';
import { byColumn, bySeries, isKeyedById } from './tables.js';

/** Records, and the path that finds them: `.` is the document itself, and `*` any key. */
export interface Candidate {
  readonly path: string;
  readonly records: unknown[];
  /** Lists of one length may as well be the vectors of one record. */
  readonly isByColumn: boolean;
}

/** A place in a document, with the fields that the records below it inherit. */
interface Level {
  readonly keys: readonly string[];
  readonly pattern: readonly string[];
  readonly inherited: JsonObject;
}

const TOP: Level = { keys: [], pattern: [], inherited: {} };
const MAX_SEARCH_DEPTH = 12;
const MAX_INHERITED = 100;

export class Nesting {
  private readonly getters: PathGetter[];

  /** `asked` are the names of columns that options ask for. */
  constructor(private readonly asked: readonly string[]) {
    this.getters = asked.map((name) => new PathGetter(name));
  }

  /** Every place that may hold records, the outer ones first. */
  candidatesIn(document: JsonObject): Candidate[] {
    const found = new Map<string, Candidate>();
    const add = (level: Level, records: unknown[], isByColumn = false): void => {
      const path = level.pattern.join('.') || '.';
      if (!found.has(path)) found.set(path, { path, records: [], isByColumn });
      for (const record of records) found.get(path)?.records.push(record);
    };
    const visit = (value: unknown, level: Level, depth: number, holder?: JsonObject): void => {
      if (!isContainer(value) || depth > MAX_SEARCH_DEPTH) return;
      if (Array.isArray(value)) {
        if (value.length === 0 || !value.every(isContainer)) return;
        add(level, this.listed(value, level, holder));
        for (const one of value) if (isObject(one)) visit(one, level, depth + 1);
        return;
      }
      if (!Object.values(value).some((one) => isContainer(opened(one)))) return;
      const inside = this.inside(value, level);
      const series = bySeries(value);
      if (series) return add(level, this.listed(series, inside));
      const columns = byColumn(value, 2);
      if (columns) add(level, this.listed(columns, inside), true);
      const isKeyed = isKeyedById(value);
      if (isKeyed) add(level, this.keyed(value, inside));
      for (const [key, one] of Object.entries(value)) {
        visit(opened(one), below(inside, key, isKeyed ? '*' : key), depth + 1, value);
      }
    };
    visit(document, TOP, 0);
    return [...found.values()];
  }

  /** The records at a path, or undefined if the document has no such place. */
  recordsAt(document: unknown, path: string): unknown[] | undefined {
    const found: unknown[][] = [];
    const visit = (value: unknown, rest: string, level: Level, holder?: JsonObject): void => {
      if (!isContainer(value)) return;
      if (rest === '') return void found.push(this.recordsOf(value, level, holder));
      if (Array.isArray(value) && !/^(?:\d+|\*)(?:\.|$)/.test(rest)) {
        for (const one of value) visit(one, rest, level);
        return;
      }
      const inside = this.inside(value, level);
      for (const [key, one] of Object.entries(value)) {
        const step = [folded(key), '*'].find((name) => `${rest}.`.startsWith(`${name}.`));
        if (step === undefined) continue;
        const next = below(inside, key, step === '*' ? step : key);
        visit(opened(one), rest.slice(step.length + 1), next, value);
      }
    };
    visit(document, folded(path).replace(/^\$?\./, ''), TOP);
    return found.length > 0 ? found.flat() : undefined;
  }

  private recordsOf(value: JsonObject, level: Level, holder?: JsonObject): unknown[] {
    if (Array.isArray(value)) {
      return this.listed(value.every(isContainer) ? value : [value], level, holder);
    }
    const inside = this.inside(value, level);
    const table = bySeries(value) ?? byColumn(value, 1);
    if (table) return this.listed(table, inside);
    const isKeyed = Object.values(value).every(isObject);
    return isKeyed ? this.keyed(value, inside) : this.listed([value], level);
  }

  /** A number around the records, such as a status or a count, is theirs only if asked for. */
  private inside(holder: JsonObject, level: Level): Level {
    const isLabel = ([, value]: [string, unknown]): boolean =>
      typeof value === 'string' && !looksNumeric(value) && opened(value) === value;
    const labels = Object.entries(holder).filter(isLabel).slice(0, MAX_INHERITED);
    const asked = this.getters
      .map((getter) => [getter.name, getter.from(holder)])
      .filter(([, value]) => value !== undefined && !isContainer(value));
    const fields = Object.fromEntries([...labels, ...asked]) as JsonObject;
    return { ...level, inherited: { ...level.inherited, ...fields } };
  }

  private keyed(holder: JsonObject, level: Level): unknown[] {
    const records = Object.entries(holder).map(([_key, one]) => ({
      ...(one as JsonObject),
      ...(this.asked.includes('_key') && { _key }),
      [PLACE_FIELDS]: { _key },
    }));
    return this.listed(records, level);
  }

  /** The records with the fields that they inherit, and under the names that were asked for. */
  private listed(list: readonly unknown[], level: Level, holder?: JsonObject): unknown[] {
    const { asked } = this;
    const prefix = `${level.pattern.join('.')}.`;
    const byFullPath = asked
      .filter((name) => folded(name).startsWith(folded(prefix)))
      .map((name) => [name, new PathGetter(name.slice(prefix.length))] as const);
    const _path = level.keys.join('.');
    const path = asked.includes('_path') ? { _path } : {};
    const hasSiblings = level.pattern.includes('*');
    const header: unknown[] = Array.isArray(holder?.columns) ? holder.columns : [];
    return list.map((one) => {
      const isRow = Array.isArray(one);
      if (isRow && header.length !== one.length && asked.every(isPosition)) return one;
      const own = isRow ? named(one, header) : (one as JsonObject);
      const record: JsonObject = { ...level.inherited, ...path, ...own };
      for (const [name, getter] of byFullPath) {
        const value = getter.from(own);
        if (value === undefined) continue;
        record[name] = value;
        if (!asked.includes(getter.name)) Reflect.deleteProperty(record, getter.name);
      }
      if (!hasSiblings) return record;
      return { ...record, [PLACE_FIELDS]: { _path, ...(own as PlacedRecord)[PLACE_FIELDS] } };
    });
  }
}

function below(level: Level, key: string, step: string): Level {
  return { ...level, keys: [...level.keys, key], pattern: [...level.pattern, step] };
}

function named(row: readonly unknown[], header: readonly unknown[]): JsonObject {
  const nameAt = (at: number): string => {
    const cell = header.length === row.length ? header[at] : undefined;
    const name = isObject(cell) ? (cell.name ?? cell.text) : cell;
    return typeof name === 'string' ? name : String(at + 1);
  };
  return Object.fromEntries(row.map((value, at) => [nameAt(at), value]));
}
