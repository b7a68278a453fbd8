import { DURATION_RULE, parseDuration } from '../../lib/values/duration.js';
import { ArgumentError, show } from '../../lib/model/errors.js';
import { MAX_REALIZATIONS } from '../../lib/model/limits.js';
import { splitFields } from '../../lib/formats/delimited/fields.js';
import { REMAINDERS, type ToNodesOptions } from '../../lib/nodes/nodeOptions.js';
import {
  FORMATS,
  isDelimiter,
  isEncoding,
  type ParseOptions,
} from '../../lib/columns/parseOptions.js';
import { DATE_ORDERS } from '../../lib/values/dates.js';
import { DECIMAL_MARKS } from '../../lib/values/numbers.js';
import { TIME_UNITS } from '../../lib/values/times.js';
import { jsonCopy } from '../../lib/model/jsonCopy.js';
import { flagName, integerFlag } from './flags.js';
import type { InputFlags } from './inputFlags.js';

/** How input becomes nodes, as plain JSON that jobs and checkpoints store. */
export interface InputSettings {
  /** A number of readings, or a span of event time such as `30s`. */
  readonly nodeSize: number | string;
  readonly parse: Omit<ParseOptions, 'onSkip' | 'onNote' | 'checkpoint'>;
  readonly nodes: Pick<ToNodesOptions, 'remainder' | 'lateness'>;
  /** Whether the points are `[lat, lon]`. */
  readonly geo: boolean;
}

const CHARACTERS = new Map(
  Object.entries({
    comma: ',',
    semicolon: ';',
    tab: '\t',
    '\\t': '\t',
    bar: '|',
    pipe: '|',
    space: ' ',
    point: '.',
    dot: '.',
    none: '',
  }),
);

/** Checks the flags, and names the one at fault. */
export function inputSettings(flags: InputFlags): InputSettings {
  checkCombinations(flags);
  const { nodeWindow, lateness } = flags;
  if (nodeWindow !== undefined) {
    demand(Boolean(parseDuration(nodeWindow)), '--node-window', DURATION_RULE, nodeWindow);
  }
  if (lateness !== undefined && lateness !== '0') {
    demand(parseDuration(lateness) !== undefined, '--lateness', DURATION_RULE, lateness);
  }
  return jsonCopy({
    nodeSize: nodeWindow ?? integer('--node-size', flags.nodeSize, 1, MAX_REALIZATIONS) ?? 1,
    parse: { ...columnOptions(flags), ...dialectOptions(flags) },
    nodes: {
      remainder: choice('--remainder', flags.remainder, REMAINDERS),
      lateness: lateness === '0' ? 0 : lateness,
    },
    geo: flags.geo !== undefined,
  });
}

function checkCombinations(flags: InputFlags): void {
  const given = (name: keyof InputFlags): boolean =>
    flags[name] !== undefined && !(name === 'nodeSize' && Number(flags.nodeSize) === 1);
  for (const [one, other] of [
    ['geo', 'columns'],
    ['nodeWindow', 'nodeSize'],
    ['nodeId', 'nodeSize'],
    ['nodeId', 'nodeWindow'],
  ] as const) {
    if (!given(one) || !given(other)) continue;
    throw new ArgumentError(`${flagName(one)} and ${flagName(other)} cannot be used together`);
  }
  for (const [one, needed] of [
    ['nodeWindow', 'time'],
    ['lateness', 'nodeWindow'],
  ] as const) {
    if (!given(one) || given(needed)) continue;
    throw new ArgumentError(`${flagName(one)} needs ${flagName(needed)}`);
  }
}

function columnOptions(flags: InputFlags): InputSettings['parse'] {
  const geo = columnList('--geo', flags.geo);
  demand(!geo || geo.length === 2, '--geo', 'two columns, as LAT,LON', flags.geo);
  const single = (flag: string, column?: string): string | undefined => {
    demand(column?.trim() !== '', flag, 'a column', column);
    return column;
  };
  return {
    columns: columnList('--columns', flags.columns),
    geo: geo && [geo[0], geo[1]],
    key: single('--key', flags.key),
    time: columnList('--time', flags.time),
    weight: single('--weight', flags.weight),
    nodeId: single('--node-id', flags.nodeId),
    probability: single('--probability', flags.probability),
    missing: flags.missing === undefined ? undefined : [flags.missing].flat().flatMap(list),
    strict: flags.strict,
    skipBad: flags.skipBad,
  };
}

function dialectOptions(flags: InputFlags): InputSettings['parse'] {
  const { encoding } = flags;
  const delimiter = character(flags.delimiter);
  const rule = 'one character, or comma, semicolon, tab, bar or space';
  demand(delimiter === undefined || isDelimiter(delimiter), '--delimiter', rule, flags.delimiter);
  demand(
    encoding === undefined || isEncoding(encoding),
    '--encoding',
    'a known encoding',
    encoding,
  );
  return {
    format: choice('--format', flags.format, FORMATS),
    delimiter,
    decimal: choice('--decimal', character(flags.decimal), DECIMAL_MARKS),
    quote: choice('--quote', character(flags.quote), ['"', "'", '']),
    comment: character(flags.comment),
    header: flags.header,
    skipLines: integer('--skip-lines', flags.skipLines, 0, 1e9),
    encoding,
    dateOrder: choice('--date-order', flags.dateOrder, DATE_ORDERS),
    timeUnit: choice('--time-unit', flags.timeUnit, TIME_UNITS),
  };
}

function demand(holds: boolean, flag: string, rule: string, actual: unknown): void {
  if (!holds) throw new ArgumentError(`${flag} must be ${rule}, got ${show(actual)}`);
}

function character(text: string | undefined): string | undefined {
  return CHARACTERS.get(text ?? '') ?? text;
}

function list(text: string): string[] {
  return splitFields(text, ',', '"') ?? [text];
}

function columnList(flag: string, text: string | undefined): string[] | undefined {
  if (text === undefined) return undefined;
  const columns = list(text);
  demand(!columns.includes(''), flag, 'columns with commas between them', text);
  return columns;
}

function choice<Choice extends string>(
  flag: string,
  value: string | undefined,
  choices: readonly Choice[],
): Choice | undefined {
  const holds = value === undefined || choices.includes(value as Choice);
  demand(holds, flag, `one of ${choices.map(show).join(', ')}`, value);
  return value as Choice | undefined;
}

function integer(
  flag: string,
  text: string | number | undefined,
  least: number,
  most: number,
): number | undefined {
  return text === undefined ? undefined : integerFlag(flag, String(text), least, most);
}
