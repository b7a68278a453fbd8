import { writtenTime } from './dates.js';
import { looksNumeric } from './numbers.js';

/** What a cell, or most of a column, holds. */
export type Kind = 'number' | 'time' | 'text' | 'missing';

const USUAL_MISSING = ['', 'na', 'n/a', '#n/a', 'nan', '-nan', 'null', 'none', '?', '\\n', '<na>'];

/** The values that stand for "no value". */
export class MissingValues {
  /** Sentinels such as -200, which match however they are spelled. */
  readonly numbers: number[];
  private readonly texts: Set<string>;

  constructor(extra: readonly (string | number)[] = []) {
    const texts = extra.map((value) => String(value).trim().toLowerCase());
    this.texts = new Set([...USUAL_MISSING, ...texts]);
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

/** The kind of a column. A tie goes to numbers, so that stray text among them is an error. */
export function commonKind(kinds: Iterable<Kind | undefined>): Kind {
  const counts = { number: 0, time: 0, text: 0, missing: 0 };
  for (const kind of kinds) counts[kind ?? 'missing']++;
  const { number, time, text } = counts;
  if (number + time + text === 0) return 'missing';
  return number >= time + text ? 'number' : time >= text ? 'time' : 'text';
}

export function countOf(kinds: readonly Kind[], kind: Kind): number {
  let count = 0;
  for (const each of kinds) if (each === kind) count++;
  return count;
}
