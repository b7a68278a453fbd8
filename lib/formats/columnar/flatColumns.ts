// Names the values inside a group's lists and maps by dotted paths, as JSON's are named.

import { Fault } from '../../columns/fault.js';
import { folded, headerNames, type Schema } from '../../columns/schema.js';
import { commonKind, type Kind, type MissingValues } from '../../values/kinds.js';
import {
  undecodable,
  type ColumnGroup,
  type Cursor,
  type TypedColumn,
  type Values,
} from '../decoded.js';
import { asJson } from '../json/asJson.js';
import { objectSchema, PathGetter } from '../json/paths.js';
import { timeText } from './typedValues.js';

const SAMPLE_ROWS = 200;

interface FlatColumn {
  readonly name: string;
  readonly kind: Kind;
  /** Among the group's columns. */
  readonly index: number;
}

/** The columns of one source, as its first rows show them. */
export class FlatColumns {
  readonly schema: Schema;
  private readonly columns: FlatColumn[];

  constructor(
    private readonly first: ColumnGroup,
    private readonly source: string | undefined,
    missing: MissingValues,
  ) {
    const count = Math.min(first.rows, SAMPLE_ROWS);
    const heads: unknown[][] = [];
    this.columns = first.columns.flatMap(({ name, kind }, index): FlatColumn | FlatColumn[] => {
      if (kind === 'time') return { name, kind, index };
      let values: unknown[];
      try {
        values = heads[index] = Array.from(first.columns[index].open(false)(count));
      } catch {
        // A column that cannot be decoded is an error only where it is used.
        return { name, kind: kind === 'number' ? kind : 'text', index };
      }
      if (kind === 'nested') {
        const records = values.filter(Boolean).map((value) => ({ [name]: asJson(value, 1) }));
        const { names, kinds } = objectSchema(records, missing);
        if (names.length === 0) return { name, kind: 'missing', index };
        return names.map((path, at) => ({ name: path, kind: kinds[at], index }));
      }
      const kinds = values.map((value): Kind => {
        if (typeof value === 'string') return missing.kindOf(value.trim());
        return value === null || Number.isNaN(value) ? 'missing' : kind;
      });
      return { name, kind: commonKind(kinds), index };
    });
    const sample = (at: number): unknown[] => {
      try {
        const head = this.typeOf(at) === 'nested' ? undefined : heads[this.columns[at].index];
        const values = head ?? this.open(first, at, false, () => false)(count);
        return Array.from(values, (_, row) => this.valueAt(at, values, row));
      } catch {
        return [];
      }
    };
    const names = this.columns.map(({ name }) => name);
    const kinds = this.columns.map(({ kind }) => kind);
    this.schema = { names: headerNames(names, names.length), named: true, kinds, sample };
  }

  typeOf(at: number): TypedColumn['kind'] {
    return this.first.columns[this.columns[at].index].kind;
  }

  /** A value as text or JSON would give it. */
  valueAt(at: number, values: Values, row: number): unknown {
    const value = values[row];
    if (typeof value !== 'number') return value;
    return Number.isNaN(value) ? null : this.typeOf(at) === 'time' ? timeText(value) : value;
  }

  /** A list that `isVector` must keep its length. A row where it does not gives a `Fault`. */
  open(
    group: ColumnGroup,
    at: number,
    isLabel: boolean,
    isVector: (path: string) => boolean,
  ): Cursor {
    const column = group.columns[this.columns[at].index];
    const pick = column.kind === 'nested' && this.picker(column.name, at, isVector);
    let cursor: Cursor | undefined;
    return (count) => {
      try {
        const values = (cursor ??= column.open(isLabel))(count);
        return pick ? Array.from(values, pick) : values;
      } catch (error) {
        throw undecodable(group, error, { source: this.source, column: column.name });
      }
    };
  }

  private picker(
    field: string,
    at: number,
    isVector: (path: string) => boolean,
  ): (value: unknown) => unknown {
    const { name } = this.columns[at];
    const below = (path: string): PathGetter => new PathGetter(`_${path.slice(field.length)}`);
    const getter = below(name);
    const path = name.slice(0, -2);
    const list = name.endsWith('.0') && isVector(folded(path)) ? below(path) : undefined;
    const length = list && this.columns.filter((one) => one.name.startsWith(`${path}.`)).length;
    return (value) => {
      const record = { _: value };
      const found = list?.from(record) as ArrayLike<unknown> | undefined;
      if (!found?.length || found.length === length) return asJson(getter.from(record), 1);
      const reason = `expected ${length} values as before, found ${found.length}`;
      return new Fault('malformed', reason, path);
    };
  }
}
