// Where the scanner keeps what, in bytes. TypeScript and AssemblyScript both compile this file.

export const MAX_SCAN_BYTES = 512 * 1024;
export const MAX_SCAN_ROWS = 32 * 1024;
export const MAX_SCAN_NUMBERS = 256 * 1024;
/** Fields that are no coordinate: a key, a node id, a weight, a probability, six parts of a time. */
export const MAX_SCAN_DETAILS = 10;
/** The shapes of JSON lines that one plan tries in turn. */
export const MAX_TEMPLATES = 8;
export const MAX_SCAN_TEXTS = 32 * 1024;

// What a field holds.
export const IGNORED = 0;
export const COORDINATE = 1;
export const NUMBER = 2;
/** A time as a number. Unlike other numbers, it may not begin with its decimal mark. */
export const EPOCH = 3;
export const ISO_TIME = 4;
export const TEXT = 5;
/** JSON: no value, but the end of a template. */
export const LINE_END = 6;

// A plan is a list of 32-bit integers: this head, then the fields, then JSON's fixed text.
export const IS_JSON = 0;
export const FIELD_COUNT = 4;
export const DIMENSION = 8;
export const DELIMITER = 12;
export const QUOTE_MARK = 16;
export const DECIMAL_MARK = 20;
export const COMMENT_MARK = 24;
export const STARTS_WITH_NUMBER = 28;
export const FIELDS = 32;

// One field of a plan.
export const KIND = 0;
/** A coordinate's axis, or a detail's column. */
export const SLOT = 4;
/** Delimited text: how many fields from this one on are adjacent coordinates, short of the last. */
export const RUN = 8;
/** JSON: the fixed text before the field, as its offset in the plan and its length. */
export const LITERAL_AT = 8;
export const LITERAL_LENGTH = 12;
export const FIELD_BYTES = 16;

export const MAX_PLAN_BYTES = 256 * 1024;

// The results, then the plan and the input. Offsets in the results count from the first line.
export const ROW_COUNT = 1024;
export const TEXT_COUNT = ROW_COUNT + 4;
export const ENDS = TEXT_COUNT + 12;
export const SPANS = ENDS + 4 * MAX_SCAN_ROWS;
export const POINTS = SPANS + 8 * MAX_SCAN_TEXTS;
export const DETAILS = POINTS + 8 * MAX_SCAN_NUMBERS;
export const DETAIL_BYTES = 8 * MAX_SCAN_ROWS;
export const PLAN = DETAILS + MAX_SCAN_DETAILS * DETAIL_BYTES;
export const INPUT = PLAN + MAX_PLAN_BYTES;
/** The scanner reads up to 32 bytes past a line. */
export const POWERS = INPUT + MAX_SCAN_BYTES + 64;
export const HASHES = POWERS + 256;
export const SCAN_MEMORY_PAGES = ((HASHES + 4 * MAX_SCAN_TEXTS) >> 16) + 1;
