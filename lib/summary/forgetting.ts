import type { ArgumentCheck } from '../model/arguments.js';
import type { Forgetting } from '../model/summary.js';
import { DURATION_RULE, parseDuration } from '../values/duration.js';

export interface ForgettingOptions {
  /** A node's weight halves every so many nodes, or so much event time (`'10m'`). Default: never. */
  readonly halfLife?: number | string;
  /** Keeps only so many nodes, or so much event time, and at most a quarter more. Default: all. */
  readonly window?: number | string;
}

/** A reduced bucket leaves the window whole, so it may span only this share of the window. */
export const WINDOW_SLACK = 0.25;

export function forgettingFrom(
  check: ArgumentCheck,
  options: ForgettingOptions,
): Forgetting | undefined {
  const given = [options.halfLife, options.window].filter((span) => span !== undefined);
  if (given.length === 0) return undefined;
  const [halfLife, window] = (['halfLife', 'window'] as const).map((name) => {
    const value = options[name];
    if (value === undefined) return undefined;
    const span = typeof value === 'number' ? value : (parseDuration(value) ?? NaN);
    check.rule(
      span > 0 && span < Infinity,
      name,
      `a positive count of nodes or ${DURATION_RULE}`,
      value,
    );
    return span;
  });
  const alike = given.every((span) => typeof span === typeof given[0]);
  check.rule(
    alike,
    'window',
    'a count if halfLife is a count, and a duration if it is a duration',
    options.window,
  );
  const clock = typeof given[0] === 'number' ? 'count' : 'time';
  return { clock, ...(halfLife && { halfLife }), ...(window && { window }) };
}

/** The share of its weight that a node of this age keeps. */
export function survival(
  { halfLife = Infinity, window = Infinity }: Forgetting,
  age: number,
): number {
  return age >= window ? 0 : 2 ** (-age / halfLife);
}
