import { Option, type Command } from 'commander';
import { EFFORTS, type Effort } from '../../lib/cluster/effort.js';
import { DURATION_RULE, parseDuration } from '../../lib/values/duration.js';
import { ArgumentError, show } from '../../lib/model/errors.js';
import { MAX_K, MAX_SUMMARY_SIZE } from '../../lib/model/limits.js';
import { DEFAULT_SEED } from '../../lib/model/random.js';
import { PIPELINE_VARIANTS, type PipelineVariant, type SummarizeOptions } from '../summarize.js';
import { integerFlag } from './flags.js';
import type { InputSettings } from './input.js';

/** The flags of `addModelFlags`, as commander hands them over. */
export interface ModelFlags {
  readonly size?: string;
  readonly seed?: string;
  readonly variant?: PipelineVariant;
  readonly standardize?: boolean;
  readonly scale?: string;
  readonly halfLife?: string;
  readonly window?: string;
}

export interface EffortFlag {
  readonly effort?: Effort;
}

/** How nodes are summarized, as plain JSON: the options of `summarizeNodes`. */
export type ModelSettings = Omit<SummarizeOptions, 'emitEvery' | 'checkpoint'> & {
  readonly seed: number;
};

/** Adds the flags that say how nodes are summarized. */
export function addModelFlags(command: Command): Command {
  return command
    .optionsGroup('Summary:')
    .option('--size <N>', 'nodes in a bucket (default: 200 k; for our variant at least 2000)')
    .option('--seed <integer>', `for everything random (default: ${DEFAULT_SEED})`)
    .addOption(
      new Option('--variant <name>', 'ours, or an algorithm as published').choices(
        PIPELINE_VARIANTS,
      ),
    )
    .option('--standardize', 'scale each column to a standard deviation of 1')
    .option('--scale <factors>', 'multiply each column by its factor, such as 1,0.01')
    .option('--half-life <span>', 'fade old nodes, by event time (10m) or node count (5000)')
    .option('--window <span>', 'keep only recent nodes, by event time or node count')
    .optionsGroup('Options:');
}

export function effortOption(): Option {
  return new Option('--effort <level>', 'how hard the solver searches').choices(EFFORTS);
}

export function modelSettings(flags: ModelFlags, input: InputSettings): ModelSettings {
  const { variant, standardize } = flags;
  const spaces = [
    standardize && '--standardize',
    flags.scale !== undefined && '--scale',
    input.geo && '--geo',
  ].filter(Boolean);
  if (spaces.length > 1) throw new ArgumentError(`${spaces.join(' and ')} cannot be used together`);
  const halfLife = spanFlag('--half-life', flags.halfLife);
  const window = spanFlag('--window', flags.window);
  if (halfLife && window && typeof halfLife !== typeof window) {
    throw new ArgumentError('--half-life and --window must both be counts, or both durations');
  }
  if (typeof (halfLife ?? window) === 'string' && input.parse.time === undefined) {
    throw new ArgumentError(
      `${halfLife ? '--half-life' : '--window'} with a duration needs --time; a bare number counts nodes`,
    );
  }
  const settings: ModelSettings = {
    size:
      flags.size === undefined ? undefined : integerFlag('--size', flags.size, 1, MAX_SUMMARY_SIZE),
    seed: seedFlag(flags.seed),
    variant,
    standardize,
    scale: scaleFlag(flags.scale, input),
    geo: input.geo || undefined,
    halfLife,
    window,
  };
  return JSON.parse(JSON.stringify(settings)) as ModelSettings;
}

export function kFlag(text: string): number {
  return integerFlag('-k', text, 1, MAX_K);
}

export function seedFlag(text: string | undefined): number {
  return text === undefined ? DEFAULT_SEED : integerFlag('--seed', text, 0, 2 ** 32 - 1);
}

/** A count of nodes as a number, or a duration as its text. */
function spanFlag(flag: string, text: string | undefined): number | string | undefined {
  if (text === undefined || parseDuration(text)) return text;
  if (Number(text) > 0 && Number(text) < Infinity) return Number(text);
  throw new ArgumentError(
    `${flag} must be a count of nodes or ${DURATION_RULE}, got ${show(text)}`,
  );
}

export function scaleFlag(text: string | undefined, input: InputSettings): number[] | undefined {
  const factors = text?.split(',').map(Number);
  if (!factors) return undefined;
  if (!factors.every((factor) => factor > 0 && factor < Infinity)) {
    throw new ArgumentError(
      `--scale must be positive numbers with commas between them, got ${show(text)}`,
    );
  }
  const { length } = input.parse.columns ?? factors;
  if (length > factors.length) {
    throw new ArgumentError(
      `--scale needs a factor for each of the ${length} columns, got ${factors.length}`,
    );
  }
  return factors;
}
