// The names of a source's columns, and how a column that was asked for is found.

import { show } from '../model/errors.js';
import type { Kind } from '../values/kinds.js';
import type { Column } from './parseOptions.js';

/** The columns of a table or of JSON records. */
export interface Schema {
  readonly names: readonly string[];
  /** False where the names are only positions. */
  readonly named: boolean;
  readonly kinds: readonly Kind[];
  /** A column's first values, as the source has them. */
  readonly sample?: (column: number) => readonly unknown[];
}

const LISTED_NAMES = 60;
const MAX_NAME_PIECES = 10;

/** A name as it is compared: without regard to case, outer spaces or how accents are stored. */
export function folded(name: string): string {
  return name.trim().normalize('NFKC').toLowerCase();
}

export function positionNames(width: number): string[] {
  return Array.from({ length: width }, (_, index) => String(index + 1));
}

/** A header's cells as names. An empty one takes its position, and a repeated one gets a number. */
export function headerNames(cells: readonly string[], width: number): string[] {
  const seen = new Map<string, number>();
  return positionNames(width).map((position, index) => {
    const name = cells[index]?.replaceAll('\n', ' ') || position;
    const count = (seen.get(name) ?? 0) + 1;
    seen.set(name, count);
    return count > 1 ? `${name} (${count})` : name;
  });
}

/** Whether a column is given by position: a number, or a range such as 4-6. */
export function isPosition(column: Column): boolean {
  return /^\d+((-|\.\.)\d+)?$/.test(String(column).trim());
}

/** Finds columns in one schema. */
export class ColumnFinder {
  private readonly indexes = new Map<string, number>();

  constructor(private readonly schema: Schema) {
    const { names } = schema;
    for (let index = names.length - 1; index >= 0; index--) {
      this.indexes.set(folded(names[index]), index);
    }
    // Where two names differ only in case, as t and T may, the exact one wins.
    names.forEach((name, index) => this.indexes.set(`=${name}`, index));
  }

  byName(name: string): number | undefined {
    return this.indexes.get(`=${name.trim()}`) ?? this.indexes.get(folded(name));
  }

  allByName(names: readonly string[]): number[] | undefined {
    const indexes = names.map((name) => this.byName(name));
    return indexes.includes(undefined) ? undefined : (indexes as number[]);
  }

  /** The indexes of these columns, or a message about the first that is not there. */
  find(columns: readonly Column[]): number[] | string {
    const indexes: number[][] = [];
    for (let at = 0; at < columns.length; at++) {
      const found = this.findOne(columns[at]);
      if (found) {
        indexes.push(found);
        continue;
      }
      const joined = this.findJoined(columns.slice(at, at + MAX_NAME_PIECES));
      if (!joined) return unknownColumn(columns[at], this.schema);
      indexes.push([joined.index]);
      at += joined.count - 1;
    }
    return indexes.flat();
  }

  /** A name with commas in it arrives from a command line in pieces. */
  private findJoined(pieces: readonly Column[]): { index: number; count: number } | undefined {
    const tight = (name: string): string => folded(name).replace(/\s*,\s*/g, ',');
    const names = this.schema.names.map((name) => name.includes(',') && tight(name));
    for (let count = pieces.length; count > 1; count--) {
      const index = names.indexOf(tight(pieces.slice(0, count).join(',')));
      if (index >= 0) return { index, count };
    }
    return undefined;
  }

  private findOne(column: Column): number[] | undefined {
    const named = typeof column === 'string' ? this.byName(column) : undefined;
    if (named !== undefined) return [named];
    const text = String(column).trim();
    if (isPosition(text)) {
      const [first, last = first] = text.split(/-|\.\./).map(Number);
      if (first < 1 || last < first || last > this.schema.names.length) return undefined;
      return Array.from({ length: last - first + 1 }, (_, offset) => first - 1 + offset);
    }
    // The name of a JSON array stands for its elements.
    const elements: number[] = [];
    for (let index; (index = this.byName(`${text}.${elements.length}`)) !== undefined;) {
      elements.push(index);
    }
    return elements.length > 0 ? elements : undefined;
  }
}

function unknownColumn(column: Column, { names, named }: Omit<Schema, 'kinds'>): string {
  const there = named
    ? `the columns are ${listed(names)}`
    : `there is no header, and the columns are numbered 1 to ${names.length}`;
  return `there is no column ${show(column)}; ${there}`;
}

/** A name or a list of them, ready to paste into a shell. */
export function shellWord(text: string): string {
  return /^[\w.,/:@-]+$/.test(text) ? text : `'${text.replaceAll("'", "'\\''")}'`;
}

export function listed(names: readonly string[]): string {
  const shown = names.slice(0, LISTED_NAMES).map((name) => {
    const short = name.length > 100 ? `${name.slice(0, 100)}…` : name;
    return /^[^\s,"]+$/.test(short) ? short : JSON.stringify(short);
  });
  const more = names.length - shown.length;
  return shown.join(', ') + (more > 0 ? ` and ${more} more` : '');
}
