// What a scanner is asked for and what it gives, alike in WebAssembly and in JavaScript.

/** What to look for in each line. Characters are given as bytes, and -1 is none. */
export interface ScanPlan {
  /** The fields in a line. More may follow if they are empty. */
  readonly width: number;
  /** The fields to read as numbers, in the order wanted. */
  readonly numbers: readonly number[];
  /** The fields whose bounds are wanted. */
  readonly texts: readonly number[];
  /** A space stands for any run of spaces and tabs. */
  readonly delimiter: number;
  readonly quote: number;
  decimal: number;
}

/**
 * Reads lines of delimited text. A number is the very double that `Number` gives. A line with
 * anything out of the ordinary is only marked, and left to a slower reader.
 */
export interface Scanner {
  /** Takes whole lines, or gives false if they are too many or too wide. */
  load(bytes: Uint8Array, plan: ScanPlan): boolean;
  /** Scans some lines from this offset on, and gives their count. */
  scan(start: number): number;
  /** For each line, the offset of the next one; negated if the line is unusual. */
  readonly ends: Int32Array;
  /** For each line, its numbers. */
  readonly values: Float64Array;
  /** For each line, the start and end of each text, inside any quotes. */
  readonly spans: Int32Array;
}
