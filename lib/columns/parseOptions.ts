import { ArgumentCheck } from '../model/arguments.js';
import type { StageStore } from '../model/stageStore.js';
import type { Skipped } from '../model/reading.js';
import { DATE_ORDERS, type DateOrder } from '../values/dates.js';
import { DECIMAL_MARKS, type DecimalMark } from '../values/numbers.js';
import { TIME_UNITS, type TimeUnit } from '../values/times.js';

/** A column's name, a dotted JSON path, or a position counted from 1. */
export type Column = string | number;

export const FORMATS = ['csv', 'json'] as const;

/** The options of `parse`. */
export interface ParseOptions {
  /** The coordinates. Default: the numeric columns that no other option uses. */
  readonly columns?: readonly Column[];
  /** The coordinates, if `columns` is not given and the input has them all. Default: none. */
  readonly preferredColumns?: readonly string[];
  /** Latitude and longitude in degrees, checked for range, in place of `columns`. Default: none. */
  readonly geo?: readonly [Column, Column];
  /** The column that names the device. Default: none. */
  readonly key?: Column;
  /** Makes a message's topic the key. Default: false. */
  readonly keyFromTopic?: boolean;
  /** The column of event time, or a date column and a time column. Default: none. */
  readonly time?: Column | readonly Column[];
  /** The column of weights. Default: none. */
  readonly weight?: Column;
  /** The column that says which node a row is a realization of. Default: none. */
  readonly nodeId?: Column;
  /** The column of each realization's probability. Default: none. */
  readonly probability?: Column;
  /** Values that mean "missing", besides empty, NA, N/A, NaN, null, None and ?. Default: none. */
  readonly missing?: readonly (string | number)[];
  /** Makes a missing value an error, where its row would be skipped. Default: false. */
  readonly strict?: boolean;
  /** Skips a malformed row, where it would be an error. Default: false. */
  readonly skipBad?: boolean;
  /** Settles the dialect on the first row, even where more rows would tell more. Default: false. */
  readonly live?: boolean;
  /** Delimited text or JSON. Default: found from the input, as are the next seven. */
  readonly format?: (typeof FORMATS)[number];
  /** One character. A space stands for any run of spaces and tabs. */
  readonly delimiter?: string;
  /** The decimal mark. The other of the two may then group thousands. */
  readonly decimal?: DecimalMark;
  /** Whether the first line, after `skipLines`, names the columns. */
  readonly header?: boolean;
  /** How many lines at the top of each source to pass over. */
  readonly skipLines?: number;
  /** A label that `TextDecoder` knows, such as `utf-16le` or `shift_jis`. */
  readonly encoding?: string;
  /** The order of day, month and year in a date such as 01/02/2024. */
  readonly dateOrder?: DateOrder;
  /** The unit of times that are numbers. */
  readonly timeUnit?: TimeUnit;
  /** The character that quotes a field, or '' for none. Default: `"`. */
  readonly quote?: string;
  /** What a comment line starts with, or '' for none. Default: `#`, `//` or `% `. */
  readonly comment?: string;
  /** Called for each row that is left out. Default: none. */
  readonly onSkip?: (skipped: Skipped) => void;
  /** Called with each guess that a person should know of. Default: none. */
  readonly onNote?: (note: string) => void;
  /** Where the parser's state is saved and restored, as stage `parse`. Default: none. */
  readonly checkpoint?: StageStore;
}

const SINGLE_COLUMNS = ['key', 'weight', 'nodeId', 'probability'] as const;
const SWITCHES = ['keyFromTopic', 'strict', 'skipBad', 'live', 'header'] as const;
const CALLBACKS = ['onSkip', 'onNote'] as const;
const OTHERS =
  'columns preferredColumns geo time missing format delimiter decimal skipLines encoding ' +
  'dateOrder timeUnit quote comment checkpoint';
const COLUMN_RULE = 'a name or a position from 1';

function isColumn(value: unknown): boolean {
  if (typeof value === 'string') return value.trim() !== '';
  return Number.isInteger(value) && Number(value) >= 1;
}

function isColumnList(value: unknown): boolean {
  return Array.isArray(value) && value.length > 0 && value.every(isColumn);
}

export function isEncoding(label: string): boolean {
  try {
    return Boolean(new TextDecoder(label));
  } catch {
    return false;
  }
}

export function isDelimiter(value: unknown): boolean {
  return typeof value === 'string' && /^[^\p{L}\d\r\n".+-]$/u.test(value) && value.length === 1;
}

export function checkParseOptions(options: ParseOptions): void {
  const check = new ArgumentCheck('parse');
  check.options(options, [...SINGLE_COLUMNS, ...SWITCHES, ...CALLBACKS, ...OTHERS.split(' ')]);
  const optional = (name: keyof ParseOptions, rule: string, holds: (v: never) => boolean): void =>
    check.rule(
      options[name] === undefined || holds(options[name] as never),
      name,
      rule,
      options[name],
    );
  for (const name of SINGLE_COLUMNS) optional(name, COLUMN_RULE, isColumn);
  for (const name of SWITCHES) check.type(name, options[name], 'boolean');
  for (const name of CALLBACKS) check.type(name, options[name], 'function');
  optional('columns', `a non-empty array, each ${COLUMN_RULE}`, isColumnList);
  optional(
    'preferredColumns',
    'an array of names',
    (names: unknown) => Array.isArray(names) && names.every((name) => typeof name === 'string'),
  );
  optional('geo', 'two columns', (geo: Column[]) => isColumnList(geo) && geo.length === 2);
  optional('geo', 'left out when columns is given', () => !options.columns);
  optional('keyFromTopic', 'left out when key is given', (on) => !on || options.key === undefined);
  optional('time', `${COLUMN_RULE}, or an array of them`, (time) => isColumnList([time].flat()));
  optional(
    'missing',
    'an array of strings and numbers',
    (values: unknown) =>
      Array.isArray(values) && values.every((v) => typeof v === 'string' || Number.isFinite(v)),
  );
  optional('delimiter', 'one character that is no part of a number or a word', isDelimiter);
  optional('quote', `", ' or empty`, (quote: string) => ['"', "'", ''].includes(quote));
  optional('encoding', 'the label of a text encoding', isEncoding);
  if (options.skipLines !== undefined) check.integer('skipLines', options.skipLines, 0);
  check.oneOf('format', options.format, FORMATS);
  check.oneOf('decimal', options.decimal, DECIMAL_MARKS);
  check.oneOf('dateOrder', options.dateOrder, DATE_ORDERS);
  check.oneOf('timeUnit', options.timeUnit, TIME_UNITS);
  check.type('comment', options.comment, 'string');
  check.type('checkpoint', options.checkpoint, 'object');
}
