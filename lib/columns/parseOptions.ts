/** The options of `parse`, and the rules that they must keep. */
import { ArgumentCheck } from '../model/arguments.js';
import {
  conflict,
  integer,
  needs,
  ofType,
  oneOf,
  type Relation,
  type Rule,
  type Rules,
} from '../model/rules.js';
import type { StageStore } from '../model/stageStore.js';
import type { Skipped } from '../model/reading.js';
import { DATE_ORDERS, type DateOrder } from '../values/dates.js';
import { DURATION_RULE, parseDuration } from '../values/duration.js';
import { DECIMAL_MARKS, type DecimalMark } from '../values/numbers.js';
import { TIME_UNITS, type TimeUnit } from '../values/times.js';
import { isColumnName, oneOrEach, sigmaColumns } from '../model/sigma.js';

/** A column's name, a dotted JSON path, or a position counted from 1. */
export type Column = string | number;

const FORMATS = ['csv', 'json'] as const;

/** The options of `parse`. */
export interface ParseOptions {
  /** The coordinates. Default: the numeric columns that no other option uses. */
  readonly columns?: readonly Column[];
  /** The coordinates, if `columns` is not given and the input has them all. Default: none. */
  readonly preferredColumns?: readonly string[];
  /** Keeps times, counters and ids out of the default `columns`, as the command does. Default: false. */
  readonly measurementsOnly?: boolean;
  /** Such as `['power=W']`: what values with a unit are converted to. Default: that of the first values. */
  readonly units?: readonly string[];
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
  /** The name of the column of standard deviations, or one for each coordinate. Default: none. */
  readonly sigma?: string | readonly string[];
  /**
   * The column that names each row's metric; `columns` then chooses among the metrics. `'topic'`
   * takes a topic's last level as the metric, and the rest as the key. Default: none.
   */
  readonly metric?: Column;
  /** The column of the metric's value. Default, for topics: the payload, or its field `value`. */
  readonly value?: Column;
  /** Joins a device's rows that each have some columns. A value serves this long. Default: none. */
  readonly hold?: string;
  /** The dotted path of the records in each JSON document. Default: found from the input. */
  readonly records?: string;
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
  /** The name of a workbook's sheet. Default: the only one with numbers. */
  readonly sheet?: string;
  /** Called for each row that is left out. Default: none. */
  readonly onSkip?: (skipped: Skipped) => void;
  /** Called with each guess that a person should know of. Default: none. */
  readonly onNote?: (note: string) => void;
  /** Where the parser's state is saved and restored, as stage `parse`. Default: none. */
  readonly checkpoint?: StageStore;
}

function isColumn(value: unknown): boolean {
  return isColumnName(value) || (Number.isInteger(value) && Number(value) >= 1);
}

function isColumnList(value: unknown): value is Column[] {
  return Array.isArray(value) && value.length > 0 && value.every(isColumn);
}

function isEncoding(label: unknown): boolean {
  try {
    return Boolean(new TextDecoder(label as string));
  } catch {
    return false;
  }
}

const COLUMN: Rule = { must: 'a name or a position from 1', holds: isColumn };
const SWITCH = ofType('boolean');

export const PARSE_RULES: Rules<ParseOptions> = {
  columns: { must: `a non-empty array, each ${COLUMN.must}`, holds: isColumnList },
  preferredColumns: {
    must: 'an array of names',
    holds: (names) => Array.isArray(names) && names.every((name) => typeof name === 'string'),
  },
  measurementsOnly: SWITCH,
  units: {
    must: 'a list such as ["power=W"]',
    holds: (units) =>
      Array.isArray(units) && units.every((one) => typeof one === 'string' && /.=./s.test(one)),
  },
  geo: { must: 'two columns', holds: (geo) => isColumnList(geo) && geo.length === 2 },
  key: COLUMN,
  keyFromTopic: SWITCH,
  time: {
    must: `${COLUMN.must}, or an array of them`,
    holds: (time) => isColumnList([time].flat()),
  },
  weight: COLUMN,
  nodeId: COLUMN,
  probability: COLUMN,
  sigma: oneOrEach("a column's name", isColumnName),
  metric: COLUMN,
  value: COLUMN,
  hold: { must: DURATION_RULE, holds: (span) => parseDuration(span) !== undefined },
  records: { must: 'a dotted path', holds: isColumnName },
  missing: {
    must: 'an array of strings and numbers',
    holds: (values) =>
      Array.isArray(values) && values.every((v) => typeof v === 'string' || Number.isFinite(v)),
  },
  strict: SWITCH,
  skipBad: SWITCH,
  live: SWITCH,
  format: oneOf(FORMATS),
  delimiter: {
    must: 'one character that is no part of a number or a word',
    holds: (text) =>
      typeof text === 'string' && /^[^\p{L}\d\r\n".+-]$/u.test(text) && text.length === 1,
  },
  decimal: oneOf(DECIMAL_MARKS),
  header: SWITCH,
  skipLines: integer(0),
  encoding: { must: 'a known encoding', holds: isEncoding },
  dateOrder: oneOf(DATE_ORDERS),
  timeUnit: oneOf(TIME_UNITS),
  quote: oneOf(['"', "'", '']),
  comment: ofType('string'),
  sheet: ofType('string'),
  onSkip: ofType('function'),
  onNote: ofType('function'),
  checkpoint: ofType('object'),
};

export const PARSE_RELATIONS: readonly Relation[] = [
  conflict('geo', 'columns'),
  conflict('keyFromTopic', 'key'),
  needs('value', 'metric'),
  (given, name) => given.metric !== 'topic' && needs('metric', 'value')(given, name),
  ...['metric', 'hold'].flatMap((one) => [conflict(one, 'nodeId'), conflict(one, 'probability')]),
  ({ metric, hold, sigma, columns, geo }, name) =>
    (metric ?? hold) !== undefined &&
    sigmaColumns(sigma) !== undefined &&
    (columns ?? geo) === undefined &&
    `with ${name(metric === undefined ? 'hold' : 'metric')}, a column in ${name('sigma')} needs ${name('columns')} or ${name('geo')}`,
];

export function checkParseOptions(options: ParseOptions): void {
  const check = new ArgumentCheck('parse');
  check.optionsBy(PARSE_RULES, options);
  check.relations(PARSE_RELATIONS, options);
}

/** Marks what `parse` emits if its deviations are meters, so that no later stage takes them for degrees. */
export function withSigmaUnit<Rows>(rows: Rows, { geo, sigma }: ParseOptions): Rows {
  return geo && sigma ? { ...rows, inMeters: true } : rows;
}
