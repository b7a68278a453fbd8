// Says on a chunk of a binary file what it holds. Sources decode, so `parse` needs no library.

import { startOfSource } from '../model/sourceStart.js';
import type { Kind } from '../values/kinds.js';
import { DataError, type Place } from '../model/errors.js';

/** Numbers and times, with NaN for null; or else any values that JSON has. */
export type Values = Float64Array | readonly unknown[];

/** Gives a column's next values, which last until the next call. */
export type Cursor = (count: number) => Values;

export interface TypedColumn {
  /** A field of a struct has a dotted path. */
  readonly name: string;
  /** Times are milliseconds since 1970. `nested` values are lists, or objects of varying keys. */
  readonly kind: Exclude<Kind, 'missing'> | 'nested';
  /** Starts at the first row. With `isLabel`, a long integer is a text that keeps all its digits. */
  open(isLabel: boolean): Cursor;
}

/** A row group or a record batch. Only the columns that are opened are decoded. */
export interface ColumnGroup {
  readonly format: string;
  readonly rows: number;
  readonly columns: readonly TypedColumn[];
}

export interface Sheet {
  readonly name: string;
  readonly rows: readonly (readonly unknown[])[];
}

export interface Decoded {
  readonly groups?: readonly ColumnGroup[];
  readonly sheets?: readonly Sheet[];
  /** The files of an archive that are no data. */
  readonly passedOver?: readonly string[];
}

// A registered symbol, so that the mark also holds between two copies of the package.
const DECODED = Symbol.for('probi.decoded');

type Marked = Uint8Array & { [DECODED]?: Decoded };

/** Bytes of a file that are no text, with the rows in them. */
export function decodedChunk(bytes: Uint8Array, content: Decoded = {}): Uint8Array {
  const marked: Marked = bytes.subarray();
  marked[DECODED] = content;
  return marked;
}

export function decodedIn(chunk: Uint8Array): Decoded | undefined {
  return (chunk as Marked)[DECODED];
}

/** The chunks with which a source begins, given its first. */
export function startedWith(chunk: Uint8Array, name: string, isFinished: boolean): Uint8Array[] {
  if (!decodedIn(chunk)) return [startOfSource(chunk, name, isFinished)];
  return [startOfSource(new Uint8Array(), name, isFinished), chunk];
}

/** The error for a group on whose bytes its decoder has failed. */
export function undecodable({ format }: ColumnGroup, error: unknown, place: Place): DataError {
  return new DataError(`the ${format} data cannot be decoded (${(error as Error).message})`, place);
}
