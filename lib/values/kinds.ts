// Tells numbers, times, text and missing values apart.

import { writtenTime } from './dates.js';
import { looksNumeric } from './numbers.js';

/** What a cell, or most of a column, holds. */
export type Kind = 'number' | 'time' | 'text' | 'missing';

const USUAL_MISSING = ['', 'na', 'n/a', '#n/a', 'nan', '-nan', 'null', 'none', '?', '\\n', '<na>'];
/** What platforms such as Home Assistant write for a sensor that is off. */
const OFF_STATES = ['unavailable', 'unknown', 'undefined', 'nil', 'no data'];

/** The values that stand for "no value". */
export class MissingValues {
  /** Sentinels such as -200, which match however they are spelled. */
  readonly numbers: number[];
  private readonly texts: Set<string>;

  constructor(extra: readonly (string | number)[] = []) {
    const texts = extra.map((value) => String(value).trim().toLowerCase());
    this.texts = new Set([...USUAL_MISSING, ...OFF_STATES, ...texts]);
    this.numbers = texts
      .filter((text) => looksNumeric(text))
      .map(Number)
      .filter((value) => !Number.isNaN(value));
  }

  has(text: string): boolean {
    return this.texts.has(text.toLowerCase());
  }

  kindOf(cell: string): Kind {
    if (looksNumeric(cell)) return 'number';
    if (this.has(cell)) return 'missing';
    return writtenTime(cell) ? 'time' : 'text';
  }
}

/**
 * The kind of a column. One that starts with two numbers, or is half numbers, is of numbers, so
 * that text in it is an error and does not make the column disappear.
 */
export function commonKind(kinds: readonly Kind[]): Kind {
  const present = kinds.filter((kind) => kind !== 'missing');
  if (present.length === 0) return 'missing';
  const numbers = countOf(present, 'number');
  if (2 * numbers >= present.length || countOf(present.slice(0, 2), 'number') === 2)
    return 'number';
  return countOf(present, 'time') >= countOf(present, 'text') ? 'time' : 'text';
}

export function countOf(kinds: readonly Kind[], kind: Kind): number {
  let count = 0;
  for (const each of kinds) if (each === kind) count++;
  return count;
}
