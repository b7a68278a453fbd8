import { ArgumentCheck } from '../model/arguments.js';
import { DURATION_RULE, parseDuration } from '../values/duration.js';
import { MAX_REALIZATIONS } from '../model/limits.js';
import type { StageStore } from '../model/stageStore.js';
import type { Skipped } from '../model/reading.js';

export const REMAINDERS = ['drop', 'keep'] as const;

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

export function checkNodeOptions(size: number | string, options: ToNodesOptions): void {
  const check = new ArgumentCheck('toNodes');
  if (typeof size === 'string') {
    const span = parseDuration(size) ?? 0;
    check.rule(span > 0 && span < Infinity, 'size', `an integer, or ${DURATION_RULE}`, size);
  } else {
    check.integer('size', size, 1, MAX_REALIZATIONS);
  }
  check.options(options, ['remainder', 'lateness', 'live', 'skipBad', 'onSkip', 'checkpoint']);
  check.oneOf('remainder', options.remainder, REMAINDERS);
  const { lateness } = options;
  if (lateness !== undefined) {
    const span = milliseconds(lateness) ?? -1;
    check.rule(span >= 0 && span < Infinity, 'lateness', DURATION_RULE, lateness);
    check.rule(typeof size === 'string', 'size', 'a duration when lateness is given', size);
  }
  check.type('live', options.live, 'boolean');
  check.type('skipBad', options.skipBad, 'boolean');
  check.type('onSkip', options.onSkip, 'function');
  check.type('checkpoint', options.checkpoint, 'object');
}
