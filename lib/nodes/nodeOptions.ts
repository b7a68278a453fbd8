/** The arguments of `toNodes`, and the rules that they must keep. */
import { ArgumentCheck } from '../model/arguments.js';
import { DURATION_RULE, parseDuration } from '../values/duration.js';
import { MAX_REALIZATIONS } from '../model/limits.js';
import {
  either,
  integer,
  isPositive,
  needs,
  ofType,
  oneOf,
  type Rule,
  type Rules,
} from '../model/rules.js';
import type { StageStore } from '../model/stageStore.js';
import type { Skipped } from '../model/reading.js';
import { SIGMA_NUMBERS } from '../model/sigma.js';

const REMAINDERS = ['drop', 'keep'] as const;

/** The options of `toNodes`. */
export interface ToNodesOptions {
  /** What becomes of nodes that are short of `size` readings at the end. Default: 'drop'. */
  readonly remainder?: (typeof REMAINDERS)[number];
  /**
   * How long after its end, by its device's clock, a time window still takes readings: a duration
   * or milliseconds. Default: the length of the window.
   */
  readonly lateness?: string | number;
  /**
   * For a feed with no end: closes the windows of a device that has fallen silent, and closes a
   * node with an id as soon as another id follows. Default: false.
   */
  readonly live?: boolean;
  /**
   * The standard deviation of a reading that states none: one for all coordinates, or one for each.
   * The reading then stands for a normal distribution around its value. Default: none.
   */
  readonly sigma?: number | readonly number[];
  /** Points are `[latitude, longitude]`, and deviations are meters. Default: false. */
  readonly geo?: boolean;
  /** Skips a reading that cannot be used, where it would be an error. Default: false. */
  readonly skipBad?: boolean;
  /** Called for readings that end up in no node. Default: none. */
  readonly onSkip?: (skipped: Skipped) => void;
  /** Where unfinished nodes are saved and restored, as stage `toNodes`. Default: none. */
  readonly checkpoint?: StageStore;
}

export function milliseconds(span: unknown): number | undefined {
  return typeof span === 'number' ? span : parseDuration(span);
}

export const NODE_COUNT = integer(1, MAX_REALIZATIONS);
export const NODE_WINDOW: Rule = {
  must: DURATION_RULE,
  holds: (span) => isPositive(parseDuration(span)),
};
export const NODE_SIZE = either(NODE_COUNT, NODE_WINDOW);

export const NODE_RULES: Rules<ToNodesOptions> = {
  remainder: oneOf(REMAINDERS),
  lateness: {
    must: DURATION_RULE,
    holds: (span) => milliseconds(span) === 0 || isPositive(milliseconds(span)),
  },
  sigma: SIGMA_NUMBERS,
  geo: ofType('boolean'),
  live: ofType('boolean'),
  skipBad: ofType('boolean'),
  onSkip: ofType('function'),
  checkpoint: ofType('object'),
};

/** `nodeWindow` stands for a size that is a duration. */
export const NODE_RELATIONS = [needs('lateness', 'nodeWindow')];

export function checkNodeOptions(size: number | string, options: ToNodesOptions): void {
  const check = new ArgumentCheck('toNodes');
  check.value('size', size, NODE_SIZE);
  check.optionsBy(NODE_RULES, options);
  check.relations(NODE_RELATIONS, { ...options, nodeWindow: typeof size === 'string' }, (name) =>
    name === 'nodeWindow' ? 'a duration as the size' : name,
  );
}
