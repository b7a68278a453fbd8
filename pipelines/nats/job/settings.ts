/** The settings that a job stores, and how a caller's are compared with them. */
import type { ArgumentCheck } from '../../../lib/model/arguments.js';
import { joinsRows } from '../../../lib/columns/joining/part.js';
import { isPosition } from '../../../lib/columns/schema.js';
import { ArgumentError } from '../../../lib/model/errors.js';
import { option } from '../../../lib/model/optionNames.js';
import { jsonCopy } from '../../../lib/model/jsonCopy.js';
import { pick } from '../../../lib/model/rules.js';
import { checkNodeOptions } from '../../../lib/nodes/nodeOptions.js';
import { checkParseOptions, type ParseOptions } from '../../../lib/columns/parseOptions.js';
import type { ClusterOptions, Hook } from '../../settings/options.js';
import type { Stage } from '../../settings/row.js';
import {
  byFlag,
  K,
  rulesOf,
  storedDefaults,
  type StoredDefaults,
} from '../../settings/settings.js';
import { SETTINGS, TIME_RELATIONS } from '../../settings/table.js';
import { MERGE_REDUCE_RELATIONS } from '../../../operators/mergeReduce.js';
import { sigmaColumns } from '../../../lib/model/sigma.js';

/** The options of `parse` that a job can store. */
export type JobParseOptions = Omit<ParseOptions, Hook | 'live' | 'keyFromTopic'>;

/** How a job turns input into summaries. */
export interface JobSettings extends Omit<ClusterOptions, Hook | 'effort'> {
  /** The most centers that will be asked for. */
  readonly k: number;
  /** Columns, key, time and dialect. Default: found from the input. */
  readonly parse?: JobParseOptions;
}

/** As a job stores them. */
export type FullSettings = JobSettings & StoredDefaults & { readonly parse: JobParseOptions };

export const JOB_STAGES: readonly Stage[] = ['parse', 'nodes', 'summary'];
const JOB_RULES = rulesOf(JOB_STAGES);
export const SETTING_NAMES = Object.keys(JOB_RULES);

const NAMES_IN_CODE: Record<string, string> = {
  nodeWindow: 'a duration as nodeSize',
  time: 'parse.time',
};

export function fullSettings(check: ArgumentCheck, given: JobSettings): FullSettings {
  const { k, parse = {}, remainder = 'drop' } = given;
  check.value('k', k, K);
  check.optionsBy(JOB_RULES, pick(given, SETTING_NAMES));
  checkJobParseOptions(check, parse);
  checkParseOptions(parseOptionsOf(given));
  const { columns = parse.geo } = parse;
  if (joinsRows(parse) && (!columns || (parse.metric === undefined && columns.some(isPosition)))) {
    // Each partition sees other devices, and could not tell which columns there are.
    const joining = option(parse.metric === undefined ? 'hold' : 'metric');
    throw new ArgumentError(`a job with ${joining} needs ${option('columns')}, by name`);
  }
  const { geo = parse.geo && true } = given;
  const full = { ...given, ...storedDefaults(k, given), parse, remainder, geo };
  checkNodeOptions(full.nodeSize, { lateness: full.lateness });
  check.relations(MERGE_REDUCE_RELATIONS, full);
  check.relations(TIME_RELATIONS, byFlag(full), (name) => NAMES_IN_CODE[name] ?? name);
  return jsonCopy(pick(full, ['k', 'nodeSize', ...SETTING_NAMES])) as FullSettings;
}

/** A job stores the columns of deviations under `sigma`, among its numbers. */
export function parseOptionsOf({ parse, sigma }: JobSettings): JobParseOptions {
  return { ...parse, sigma: sigmaColumns(sigma) };
}

export function checkJobParseOptions(check: ArgumentCheck, parse: ParseOptions): void {
  checkParseOptions(parse);
  for (const { name, isInParse, stage } of SETTINGS) {
    if (!isInParse || JOB_STAGES.includes(stage)) continue;
    const value: unknown = Reflect.get(parse, name);
    check.rule(value === undefined, `parse.${name}`, 'left out', value);
  }
}

/** Says in which of the `given` settings the job differs, if it does in any. */
export function differences(job: object, given: object): string | undefined {
  const ofJob = new Map(leavesOf(job));
  const found = leavesOf(given).flatMap(([name, value]) => {
    const [theirs, ours] = [ofJob.get(name), value].map(spelled);
    return theirs === ours ? [] : `${name} is ${theirs} in the job, but ${ours} here`;
  });
  return found.join('; ') || undefined;
}

/** Each setting by name, those of `parse` among the others. */
export function leavesOf(settings: object): [name: string, value: unknown][] {
  return Object.entries(settings).flatMap(([name, value]): [string, unknown][] => {
    if (value === undefined) return [];
    if (name !== 'parse') return [[name, value]];
    return leavesOf(value as object).map(([inner, leaf]) => [`parse.${inner}`, leaf]);
  });
}

export function spelled(value: unknown): string {
  return value === undefined ? 'not set' : [value].flat().join(',');
}
