/** How a summary forgets old nodes: by a half-life, a window or both. */
import { isPositive, type Relation, type Rule } from '../model/rules.js';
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

function lengthOf(span: unknown): number | undefined {
  return typeof span === 'number' ? span : parseDuration(span);
}

export const FORGETTING_SPAN: Rule = {
  must: `a positive count of nodes or ${DURATION_RULE}`,
  holds: (span) => isPositive(lengthOf(span)),
};

export const ONE_CLOCK: Relation = ({ halfLife, window }, name) =>
  Boolean(halfLife && window) &&
  typeof halfLife !== typeof window &&
  `${name('window')} must be a count if ${name('halfLife')} is a count, and a duration if it is a duration`;

export function forgettingFrom(options: ForgettingOptions): Forgetting | undefined {
  const span = options.halfLife ?? options.window;
  if (span === undefined) return undefined;
  const [halfLife, window] = [options.halfLife, options.window].map(lengthOf);
  const clock = typeof span === 'number' ? 'count' : 'time';
  return { clock, ...(halfLife && { halfLife }), ...(window && { window }) };
}

/** The share of its weight that a node of this age keeps. */
export function survival(
  { halfLife = Infinity, window = Infinity }: Forgetting,
  age: number,
): number {
  return age >= window ? 0 : 2 ** (-age / halfLife);
}
