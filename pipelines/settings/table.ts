/**
 * The one table of settings: each option's flag, help and check, and whether it shapes a
 * checkpoint. The ready pipelines, the commands and jobs learn of an option from here alone.
 * Rows stand in the order in which a job stores them.
 */
import { EFFORTS } from '../../lib/cluster/effort.js';
import { ALERT, DEFAULT_ALERT } from '../../lib/cluster/events/detector.js';
import { PARSE_RELATIONS, PARSE_RULES, type ParseOptions } from '../../lib/columns/parseOptions.js';
import { MAX_REALIZATIONS } from '../../lib/model/limits.js';
import { DEFAULT_SEED } from '../../lib/model/random.js';
import {
  conflict,
  integer,
  needs,
  ofType,
  oneOf,
  type Relation,
  type Rule,
} from '../../lib/model/rules.js';
import {
  NODE_COUNT,
  NODE_RELATIONS,
  NODE_RULES,
  NODE_SIZE,
  NODE_WINDOW,
} from '../../lib/nodes/nodeOptions.js';
import {
  BUCKET_SIZE,
  MERGE_REDUCE_RELATIONS,
  MERGE_REDUCE_RULES,
} from '../../operators/mergeReduce.js';
import { PIPELINE_VARIANTS } from '../summarize.js';
import {
  readCharacter,
  readList,
  readNumber,
  readShare,
  readSigma,
  readSpan,
} from './flagSpelling.js';
import type { ClusterFileOptions, EventSettings } from './options.js';
import { flagsUnder, type Row } from './row.js';
import { SIGMA } from '../../lib/model/sigma.js';

const OPERATOR_RULES = { ...NODE_RULES, ...MERGE_REDUCE_RULES };

type TopName = Exclude<keyof ClusterFileOptions, 'parse'> | keyof EventSettings | 'nodeWindow';
type Table = Record<`parse.${keyof ParseOptions}`, Row> & {
  [Name in TopName]: Name extends keyof typeof OPERATOR_RULES ? Row : Row & { rule: Rule };
};

const columns = flagsUnder('Columns:', 'parse');
const nodes = flagsUnder('Nodes:', 'nodes');
const dialect = flagsUnder('Dialect (found from the input unless given):', 'parse');
const summary = flagsUnder('Summary:', 'summary');
const solver = flagsUnder('Options:', 'solver');
const events = flagsUnder('Options:', 'events');
const files = flagsUnder('Options:', 'files');

const COLUMN_LIST = { read: readList, must: 'columns with commas between them' };
const ROLE = { stage: 'parse', isRole: true } as const;
const CHARACTER = { read: readCharacter };
const FORGETTING = { read: readSpan, withCenters: 'refused' } as const;
const CALLER: Row = { stage: 'caller', shapes: false };

// One line a row reads better than the formatter's six.
// prettier-ignore
const TABLE: Table = {
  'parse.columns': columns('<list>', 'names, dotted JSON paths or numbers from 1 (default: the numeric ones, without times, counters and ids)', COLUMN_LIST),
  'parse.geo': columns('<lat,lon>', 'cluster these two columns on the globe; the cost is in meters',
    { read: readList, must: 'two columns, as LAT,LON', ...ROLE }),
  'parse.key': columns('<column>', 'the device; each has nodes of its own', ROLE),
  'parse.time': columns('<column>', 'event time; a date and a time column as DATE,TIME', { ...COLUMN_LIST, ...ROLE }),
  'parse.weight': columns('<column>', 'the weight of each node', ROLE),
  'parse.metric': columns('<column>', "names each row's metric; --columns then chooses among the metrics", ROLE),
  'parse.value': columns('<column>', "the value of each row's metric", ROLE),
  'parse.hold': columns('<span>', "join a device's partial rows; a value serves this long, such as 5m", ROLE),
  'parse.preferredColumns': { stage: 'parse', shapes: true },
  // A checkpoint keeps the columns that it chose, whatever this says.
  'parse.measurementsOnly': { stage: 'parse', shapes: false },

  nodeSize: nodes('<count>', 'readings in a node (default: 1)',
    { rule: NODE_SIZE, read: readNumber, must: NODE_COUNT.must }),
  remainder: nodes('<drop|keep>', 'what to do with unfinished nodes at the end (default: drop)',
    { shapes: false }),
  // Only a flag: in code it is a duration as `nodeSize`.
  nodeWindow: nodes('<span>', "a node of each device's readings in each span, such as 30s",
    { rule: NODE_WINDOW }),
  lateness: nodes('<span>', 'how long a window waits for late readings (default: one window)',
    { read: (text) => (text === '0' ? 0 : text) }),
  'parse.nodeId': nodes('<column>', 'rows with one id are the realizations of one node', ROLE),
  'parse.probability': nodes('<column>', 'the probability of each realization (default: uniform)', ROLE),
  sigma: nodes('<list>', "a reading's standard deviation: one column or number for all coordinates, or one for each; meters with --geo",
    { rule: SIGMA, read: readSigma, must: 'columns or numbers of at least 0, with commas between them' }),

  'parse.missing': columns('<list>', 'values that mean "missing", besides empty, NA, NaN, null, ?',
    { read: readList, repeats: true }),
  // A checkpoint keeps the units that it chose, as it does the columns.
  'parse.units': columns('<list>', 'convert values that have a unit, such as power=W (default: to that of the first values)',
    { read: readList, must: 'COLUMN=UNIT, with commas between them', shapes: false }),
  'parse.strict': columns('', 'stop at a missing value, instead of skipping its row', { shapes: false }),
  'parse.skipBad': columns('', 'skip and count malformed rows, instead of stopping', { shapes: false }),

  'parse.format': dialect('<csv|json>', 'delimited text, or JSON'),
  'parse.records': dialect('<path>', 'where a JSON document keeps its records, such as data.items'),
  'parse.delimiter': dialect('<character>', 'a character, or comma, semicolon, tab, bar or space',
    { ...CHARACTER, must: 'one character, or comma, semicolon, tab, bar or space' }),
  'parse.decimal': dialect('<point|comma>', 'the decimal mark; the other may group thousands', CHARACTER),
  'parse.quote': dialect('<character>', `", ' or none`, CHARACTER),
  'parse.comment': dialect('<prefix>', 'what comment lines start with, or none', CHARACTER),
  'parse.header': dialect('', 'the first line names the columns', { negatedHelp: 'no line names the columns' }),
  'parse.skipLines': dialect('<count>', 'lines to pass over at the top of each file',
    { read: readNumber, rule: integer(0, 1e9) }),
  'parse.encoding': dialect('<name>', 'such as utf-8, utf-16le, windows-1251 or shift_jis'),
  'parse.dateOrder': dialect('<dmy|mdy|ymd>', 'how to read a date such as 01/02/2024'),
  'parse.timeUnit': dialect('<unit>', "of times that are numbers: s, ms, us, ns, ticks, or a spreadsheet's days"),
  'parse.sheet': dialect('<name>', 'the sheet of a workbook'),

  size: summary('<N>', 'nodes in a bucket (default: 200 k; for our variant at least 2000)',
    { rule: BUCKET_SIZE, read: readNumber, withCenters: 'ignored' }),
  maxRealizations: summary('<N>', 'thin each node to at most N readings (default: only very large nodes)',
    { rule: integer(1, MAX_REALIZATIONS), read: readNumber, shapes: false, withCenters: 'ignored' }),
  seed: summary('<integer>', `for everything random (default: ${DEFAULT_SEED})`,
    { read: readNumber, withCenters: 'ignored' }),
  variant: summary('<name>', 'ours, or an algorithm as published',
    { rule: oneOf(PIPELINE_VARIANTS), choices: PIPELINE_VARIANTS, withCenters: 'ignored' }),
  standardize: summary('', 'scale each column to a standard deviation of 1', { withCenters: 'ignored' }),
  scale: summary('<factors>', 'multiply each column by its factor, such as 1,0.01', {
    read: (text) => text.split(',').map(Number),
    must: 'positive numbers with commas between them',
    withCenters: { help: "multiply each column by its factor (default: the result's)" },
  }),
  outliers: summary('<share>', 'set this share of the mass aside, the farthest, such as 0.1%', {
    read: readShare,
    must: 'a share below 50%, such as 0.1% or 0.001',
    shapes: false,
    withCenters: { help: "leave this share of the mass out of the cost (default: the result's)" },
  }),
  // The flag of `parse.geo` sets it, and stands for it in a checkpoint.
  geo: { stage: 'summary', shapes: false },
  halfLife: summary('<span>', 'fade old nodes, by event time (10m) or node count (5000)', FORGETTING),
  window: summary('<span>', 'keep only recent nodes, by event time or node count', FORGETTING),

  effort: solver('<level>', 'how hard the solver searches',
    { rule: oneOf(EFFORTS), choices: EFFORTS, shapes: false, withCenters: 'ignored' }),
  threads: files('<N>', 'for reading files; the result is the same for any N (default: all cores)',
    { rule: integer(1, 64), read: readNumber, shapes: false }),

  events: events('', 'print a JSON line for each change: outlier, recovered, moved, silent, appeared, vanished',
    { rule: ofType('boolean'), shapes: false }),
  alert: events('<P>', `the pValue below which a node is unusual (default: ${DEFAULT_ALERT})`,
    { rule: ALERT, read: readShare, shapes: false }),

  emitEvery: CALLER,
  onSkip: CALLER,
  checkpoint: CALLER,
  'parse.keyFromTopic': CALLER,
  // The columns among `sigma` are passed on as this.
  'parse.sigma': CALLER,
  'parse.live': CALLER,
  'parse.onSkip': CALLER,
  'parse.onNote': CALLER,
  'parse.checkpoint': CALLER,
};

/** Where all input is text, a time can only come from a column. */
export const TIME_RELATIONS: readonly Relation[] = [
  needs('nodeWindow', 'time'),
  ...['halfLife', 'window'].map(
    (span): Relation =>
      (given, name) =>
        typeof given[span] === 'string' &&
        given.time === undefined &&
        `${name(span)} with a duration needs ${name('time')}; a bare number counts nodes`,
  ),
];

/** The rules between flags: those of the operators, and those that no one operator can see. */
export const FLAG_RELATIONS: readonly Relation[] = [
  ...PARSE_RELATIONS,
  conflict('nodeWindow', 'nodeSize'),
  conflict('nodeId', 'nodeSize'),
  conflict('nodeId', 'nodeWindow'),
  ...NODE_RELATIONS,
  ...MERGE_REDUCE_RELATIONS,
  ...TIME_RELATIONS,
  ({ scale, columns }, name) =>
    Array.isArray(scale) &&
    Array.isArray(columns) &&
    columns.length > scale.length &&
    `${name('scale')} needs a factor for each of the ${columns.length} columns, got ${scale.length}`,
];

/** The name of an option, without `parse.`. Its flag is spelled after it. */
export type SettingName = TopName | keyof ParseOptions;

/** A row with its name and its rule. */
export interface Setting extends Row {
  readonly name: SettingName;
  readonly isInParse: boolean;
  readonly rule: Rule;
}

export const SETTINGS: readonly Setting[] = Object.entries(TABLE).map(([path, row]) => {
  const name = path.replace('parse.', '') as SettingName;
  const isInParse = name !== path;
  const rules: Record<string, Rule> = isInParse ? PARSE_RULES : OPERATOR_RULES;
  return { name, isInParse, rule: rules[name], ...row };
});
