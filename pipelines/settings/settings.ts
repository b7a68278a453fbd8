/** What follows from the table for a whole set of options: its check, defaults and parts. */
import type { ArgumentCheck } from '../../lib/model/arguments.js';
import { jsonCopy } from '../../lib/model/jsonCopy.js';
import { MAX_K } from '../../lib/model/limits.js';
import { DEFAULT_SEED } from '../../lib/model/random.js';
import { integer, ofType, pick, type Rule } from '../../lib/model/rules.js';
import { checkNodeOptions } from '../../lib/nodes/nodeOptions.js';
import { defaultSize } from '../summarize.js';
import type { ClusterOptions, ClusterTextOptions, PipelineSettings } from './options.js';
import type { Stage } from './row.js';
import { SETTINGS, type SettingName } from './table.js';
import { checkParseOptions } from '../../lib/columns/parseOptions.js';
import { MERGE_REDUCE_RELATIONS } from '../../operators/mergeReduce.js';
import { SIGMA_NUMBERS, sigmaColumns } from '../../lib/model/sigma.js';

export type { PipelineSettings };

export const K = integer(1, MAX_K);

/** The rule of each option that these stages take. `parse` is one option, which `parse` checks. */
export function rulesOf(stages: readonly Stage[]): Record<string, Rule> {
  const taken = SETTINGS.filter(
    ({ stage, name }) => stages.includes(stage) && name !== 'nodeWindow',
  );
  return Object.fromEntries([
    ...(stages.includes('parse') ? [['parse', ofType('object')]] : []),
    ...taken.filter(({ isInParse }) => !isInParse).map(({ name, rule }) => [name, rule]),
  ]);
}

/** Checks the arguments of a ready pipeline, which runs the `first` stages and all after them. */
export function checkPipeline(
  check: ArgumentCheck,
  k: number,
  options: ClusterTextOptions,
  ...first: Stage[]
): void {
  check.value('k', k, K);
  check.optionsBy(rulesOf([...first, 'nodes', 'summary', 'solver', 'caller']), options);
  const { nodeSize = 1, lateness, parse = {} } = options;
  checkParseOptions(parse);
  if (first.includes('parse')) checkParseOptions({ ...parse, sigma: sigmaColumns(options.sigma) });
  else check.optional('sigma', options.sigma, SIGMA_NUMBERS);
  checkNodeOptions(nodeSize, { lateness });
  check.relations(MERGE_REDUCE_RELATIONS, withGeo(options));
}

/** Columns that are read as latitude and longitude are measured on the globe, unless told not to. */
export function withGeo<Options extends ClusterTextOptions>(options: Options): Options {
  return { ...options, geo: options.geo ?? (options.parse?.geo && true) };
}

/** The defaults that are stored, so that a later release's defaults cannot change a saved run. */
export type StoredDefaults = Required<
  Pick<ClusterOptions, 'nodeSize' | 'size' | 'seed' | 'variant'>
>;

export function storedDefaults(k: number, given: ClusterOptions): StoredDefaults {
  const { nodeSize = 1, seed = DEFAULT_SEED, variant = 'default' } = given;
  return { nodeSize, size: given.size ?? defaultSize(k, variant), seed, variant };
}

/** The settings side by side, each under the name of the flag that gives it. */
export function byFlag({
  parse,
  nodeSize,
  ...rest
}: PipelineSettings): Partial<Record<SettingName, unknown>> {
  return {
    [typeof nodeSize === 'string' ? 'nodeWindow' : 'nodeSize']: nodeSize,
    ...rest,
    ...parse,
    geo: parse.geo,
    key: parse.keyFromTopic ? 'topic' : parse.key,
  };
}

/** The settings that a saved state depends on, by their flags. A checkpoint stores this. */
export function shapeOf(k: number, settings: PipelineSettings): Record<string, unknown> {
  const shaping = SETTINGS.filter(({ shapes }) => shapes).map(({ name }) => name);
  return jsonCopy({ k, ...pick(byFlag({ ...settings, ...storedDefaults(k, settings) }), shaping) });
}
