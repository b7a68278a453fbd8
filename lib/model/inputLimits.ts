// The limits on input, which keep any one line or stream from using up memory.

/** Of a line, a quoted record or one JSON value. A JSON array of records may be of any length. */
export const MAX_LINE_BYTES = 16 * 2 ** 20;
export const MAX_LINE_TEXT = '16 MiB';
export const MAX_COLUMNS = 100_000;
export const MAX_JSON_DEPTH = 1000;
/** Of a quoted field that runs over several lines. */
export const MAX_QUOTED_BYTES = 2 ** 20;
export const MAX_QUOTED_LINES = 1000;
export const MAX_KEY_LENGTH = 1024;
/** Of the rows that are held to be joined in order of time. */
export const MAX_SORTED_BYTES = 512 * 2 ** 20;
export const MAX_SORTED_TEXT = '512 MiB';
/** The devices whose rows are joined, times the columns. */
export const MAX_JOINED_VALUES = 10_000_000;
/**
 * Keys or node ids with an unfinished node: at first, and once evicted ones are seen to return.
 * Just above a power of two, a `Map` whose keys come and go would keep doubling and halving.
 */
export const USUAL_OPEN_KEYS = 2 ** 20;
export const MAX_OPEN_KEYS = 2_000_000;
/** The coordinates in all unfinished nodes together. */
export const MAX_OPEN_VALUES = 100_000_000;
/** Of what must be in memory at once: a workbook's XML, a Parquet page, or a piped binary file. */
export const MAX_BLOCK_BYTES = 256 * 2 ** 20;
export const MAX_BLOCK_TEXT = '256 MiB';
/** Of a workbook, with the empty ones above and to the left of the others. */
export const MAX_CELLS = 20_000_000;
const MAX_EXPANSION = 200;

/** Why packed data may not expand to so many bytes, if it may not. */
export function expansionFault(stored: number, expanded: number): string | undefined {
  if (expanded <= Math.max(MAX_BLOCK_BYTES, MAX_EXPANSION * stored)) return undefined;
  return `it expands to more than ${MAX_BLOCK_TEXT} and ${MAX_EXPANSION} times its size`;
}
