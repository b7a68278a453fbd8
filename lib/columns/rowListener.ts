// How the formats show each row, used or not, to whoever wants to give the rows back.

import type { Place } from '../model/errors.js';
import type { NumberStyle } from '../values/numbers.js';

/** The text of a row, and where it begins. Its lines are joined by LF. */
export interface RowText extends Place {
  readonly text: string;
  readonly line: number;
}

/** What a listener needs to know of delimited text. */
export interface TableShape {
  readonly dialect: { readonly delimiter: string; readonly quote: string };
  readonly names: readonly string[];
  readonly named: boolean;
  readonly style: NumberStyle;
}

/**
 * The member of a record that holds what only its place in a JSON document says, such as its id. It
 * is a symbol, so that it is never taken for a column.
 */
export const PLACE_FIELDS = Symbol('place fields');

export interface PlacedRecord {
  readonly [PLACE_FIELDS]?: { readonly _key?: string; readonly _path?: string };
}

/** With a listener, no row is left to the scanner, and each reading has its `rowNumber`. */
export interface RowListener {
  header(at: RowText, table: TableShape): void;
  /** The names of the values in the JSON arrays that follow. */
  arrayHeader(at: RowText, names: readonly string[]): void;
  /** Called before the row is read. Gives its number. */
  tableRow(at: RowText, table: TableShape): number;
  /** The same for a row that names its values, or a JSON array. */
  record(at: RowText, record: unknown): number;
  /** The same for a row of typed columns. */
  cells(at: RowText, names: readonly string[], values: readonly unknown[]): number;
  /** These rows have been joined into one reading. Gives the number that stands for them all. */
  joined(rowNumbers: readonly number[]): number;
}

/** An option of the parser that is not public. */
export interface RowListening {
  readonly rowListener?: RowListener;
}
