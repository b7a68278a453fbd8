import type { ArgumentCheck } from '../../../lib/model/arguments.js';
import { MAX_K } from '../../../lib/model/limits.js';
import { DEFAULT_SEED } from '../../../lib/model/random.js';
import { checkNodeOptions, type ToNodesOptions } from '../../../lib/nodes/nodeOptions.js';
import { checkParseOptions, type ParseOptions } from '../../../lib/columns/parseOptions.js';
import { jsonCopy } from '../../../lib/model/jsonCopy.js';
import {
  defaultSize,
  PIPELINE_VARIANTS,
  summarizeNodes,
  type PipelineVariant,
  type SummarizeOptions,
} from '../../summarize.js';

const UNSTORABLE = ['onSkip', 'onNote', 'checkpoint', 'live', 'keyFromTopic'] as const;

/** The options of `parse` that a job can store. */
export type JobParseOptions = Omit<ParseOptions, (typeof UNSTORABLE)[number]>;

/** How a job turns input into summaries. */
export interface JobSettings
  extends
    Omit<SummarizeOptions, 'emitEvery' | 'checkpoint'>,
    Pick<ToNodesOptions, 'remainder' | 'lateness'> {
  /** The most centers that will be asked for. */
  readonly k: number;
  /** Readings in a node, or a span of event time such as `'30s'`. Default: 1. */
  readonly nodeSize?: number | string;
  /** Columns, key, time and dialect. Default: found from the input. */
  readonly parse?: JobParseOptions;
}

/** With the defaults written out, so that a later release's defaults cannot change a job. */
export interface FullSettings extends JobSettings {
  readonly nodeSize: number | string;
  readonly parse: JobParseOptions;
  readonly size: number;
  readonly seed: number;
  readonly variant: PipelineVariant;
}

export const SETTING_NAMES =
  'nodeSize parse remainder lateness size seed variant standardize scale geo halfLife window'.split(
    ' ',
  );

export function fullSettings(check: ArgumentCheck, given: JobSettings): FullSettings {
  const { k, nodeSize = 1, parse = {}, remainder = 'drop', lateness, variant = 'default' } = given;
  check.integer('k', k, 1, MAX_K);
  check.oneOf('variant', variant, PIPELINE_VARIANTS);
  checkJobParseOptions(check, parse);
  checkNodeOptions(nodeSize, { remainder, lateness });
  const { size = defaultSize(k, variant), seed = DEFAULT_SEED, standardize, scale } = given;
  const { geo = parse.geo && true, halfLife, window } = given;
  const summarizing = { size, seed, variant, standardize, scale, geo, halfLife, window };
  // Building the operators checks their options.
  summarizeNodes(k, summarizing);
  const needsTime = [nodeSize, halfLife, window].some((span) => typeof span === 'string');
  check.rule(!needsTime || 'time' in parse, 'parse.time', 'given with a duration', undefined);
  return jsonCopy({ k, nodeSize, parse, remainder, lateness, ...summarizing });
}

export function checkJobParseOptions(check: ArgumentCheck, parse: ParseOptions): void {
  checkParseOptions(parse);
  for (const name of UNSTORABLE) {
    check.rule(parse[name] === undefined, `parse.${name}`, 'left out', parse[name]);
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
