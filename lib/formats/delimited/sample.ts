// Describes the first lines of a source as one dialect divides them.

import { isBlank, isComment } from '../../values/blankLines.js';
import { cellsOf, closesQuote, filledWidth, type Dialect } from './fields.js';
import { commonKind, countOf, type Kind, type MissingValues } from '../../values/kinds.js';
import type { Line } from '../../columns/recordReader.js';
import { withUnitCells } from './unitCells.js';

/** One of the first records of a source, as some dialect divides it. */
export interface SampleRow {
  /** The index of its first line among the lines held. */
  readonly index: number;
  readonly text: string;
  readonly cells: string[];
  readonly kinds: Kind[];
  /** The cells up to the last that is not empty. */
  readonly filled: number;
  readonly numbers: number;
  readonly isComment: boolean;
  readonly followsBlank: boolean;
  /** A quote was opened, and the lines held do not close it. */
  readonly isOpen: boolean;
}

/** What most rows of numbers look like. */
export interface Profile {
  readonly rows: SampleRow[];
  /** The cells in a row, with and without those that are empty in all rows. */
  readonly cells: number;
  readonly width: number;
  readonly kinds: Kind[];
}

const RULE = /^[-=+|:_* \t]*$/;

/** Divides lines into rows. Empty rows and rules such as `-----` are left out. */
export function sampleRows(
  lines: readonly Line[],
  dialect: Dialect,
  missing: MissingValues,
  comment: string | undefined,
): SampleRow[] {
  const rows: SampleRow[] = [];
  const known = new Map<string, Kind>();
  const kindOf = (cell: string): Kind => {
    if (!known.has(cell)) known.set(cell, missing.kindOf(cell));
    return known.get(cell) as Kind;
  };
  let followsBlank = false;
  for (let next = 0; next < lines.length;) {
    const index = next++;
    let { text } = lines[index];
    // "#" is also a common name for a column that counts rows.
    const isCounter =
      comment === undefined && /^#[,;|\t] ?"?\p{L}/u.test(text) && text[1] === dialect.delimiter;
    const commented = !isCounter && isComment(text, comment);
    let cells = cellsOf(text, dialect);
    for (
      let last = next;
      !cells && !commented && last < Math.min(lines.length, index + 50);
      last++
    ) {
      if (!closesQuote(lines[last].text, dialect.quote)) continue;
      const joined = lines
        .slice(index, last + 1)
        .map((line) => line.text)
        .join('\n');
      cells = cellsOf(joined, dialect);
      if (cells) [text, next] = [joined, last + 1];
    }
    const isOpen = !cells && !commented;
    cells ??= cellsOf(text, { ...dialect, quote: '' }) ?? [];
    const filled = isBlank(text) ? 0 : filledWidth(cells);
    if (filled > 0 && !(RULE.test(text) && /[-=_*]{3}/.test(text))) {
      const kinds = cells.map(kindOf);
      const numbers = countOf(kinds, 'number');
      rows.push({
        index,
        text,
        cells,
        kinds,
        filled,
        numbers,
        isComment: commented,
        followsBlank,
        isOpen,
      });
    }
    followsBlank = filled === 0;
  }
  return withUnitCells(rows);
}

/** The profile of the rows with this many cells, or else of the most common kind of row. */
export function profileOf(sample: readonly SampleRow[], cellCount?: number): Profile | undefined {
  const candidates = sample.filter((row) => row.numbers > 0 && !row.isComment);
  const cells = cellCount ?? commonCellCount(candidates);
  const rows = candidates.filter((row) => row.cells.length === cells);
  if (rows.length === 0) return undefined;
  const width = rows.reduce((most, row) => Math.max(most, row.filled), 0);
  const kinds = rows[0].kinds.map((_, column) => columnKind(rows, column));
  return { rows, cells, width, kinds };
}

function commonCellCount(rows: readonly SampleRow[]): number {
  const scores = new Map<number, number>();
  for (const { cells, kinds } of rows) {
    // A row such as "Altitude,34" is more likely a remark about the table than part of it.
    const score = kinds[0] === 'text' && cells.length <= 2 ? 0.1 : kinds[0] === 'text' ? 0.9 : 1;
    scores.set(cells.length, (scores.get(cells.length) ?? 0) + score);
  }
  let best = 0;
  for (const [count, score] of scores) if (score > (scores.get(best) ?? 0)) best = count;
  return best;
}

/** Whether a row has the table's width, and mostly its kinds of value. */
export function fits(row: SampleRow, { width, cells, kinds }: Profile): boolean {
  if (row.isComment || row.numbers === 0 || row.cells.length < width || row.filled > cells) {
    return false;
  }
  let balance = 0;
  for (let column = 0; column < width; column++) {
    if (!isTyped(kinds[column]) || row.kinds[column] === 'missing') continue;
    balance += row.kinds[column] === 'text' ? -1 : 1;
  }
  return balance > 0;
}

export function isTyped(kind: Kind | undefined): boolean {
  return kind === 'number' || kind === 'time';
}

export function columnKind(rows: readonly SampleRow[], column: number): Kind {
  const first = rows[0].kinds[column];
  let row = 1;
  while (row < rows.length && rows[row].kinds[column] === first) row++;
  return row === rows.length ? first : commonKind(rows.map(({ kinds }) => kinds[column]));
}
