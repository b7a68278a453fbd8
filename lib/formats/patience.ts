// How many lines or records a format may hold before it must settle on its columns.

/**
 * How long lines may be held to find their dialect. A file gives a full sample. A stream is held
 * only while its first rows leave a doubt. A feed is not held, unless its first row may be bad.
 */
export type Patience = 'file' | 'stream' | 'feed';

/** The lines that settle a file, and the most that are held while a doubt remains. */
export const SAMPLE_LINES = 128;
export const MAX_SAMPLE_LINES = 2048;
export const MAX_SAMPLE_CHARACTERS = 2 ** 21;
/** A feed whose first rows are all odd starts after this many. */
export const MAX_FEED_HELD = 8;
