// How far a time may lie from the present, and when a distance is beyond belief.

import type { Forgetting } from '../../model/summary.js';

export interface TimeLimits {
  /** A time within this of the present is current, and needs nobody's word. */
  readonly reach: number;
  /** A time older than this no longer counts. */
  readonly horizon: number;
  /** Whether the summary forgets by time, so that a wrong present would ruin it. */
  readonly forgets: boolean;
}

/** A step of more windows than this may be a wrong clock. */
export const LEAP_WINDOWS = 100;
/** Clocks that are set by hand differ by this much. */
const LEAST_REACH = 60_000;
export const YEAR = 365 * 86_400_000;

/** `nodeWindow` is in milliseconds. Undefined if times decide nothing. */
export function timeLimits(forgetting?: Forgetting, nodeWindow = Infinity): TimeLimits | undefined {
  const forgets = forgetting?.clock === 'time';
  if (!forgets && nodeWindow === Infinity) return undefined;
  const { halfLife = Infinity, window = Infinity } = forgets ? forgetting : {};
  const reach = Math.max(
    LEAST_REACH,
    Math.min(4 * halfLife, window / 2, LEAP_WINDOWS * nodeWindow),
  );
  const horizon = forgets ? Math.max(reach, Math.min(20 * halfLife, window)) : reach;
  return { reach, horizon, forgets };
}

/** Before 1973: a clock that counts from its device's start, and was never set. */
export function isUptime(time: number): boolean {
  return Math.abs(time) < 1e11;
}

/** Whether no outage explains a gap, in a stream whose times span `extent`. */
export function isAbsurd(gap: number, extent: number): boolean {
  return gap > 10 * Math.max(YEAR, extent);
}

/** A time as a message gives it. */
export function timeText(time: number): string {
  const date = new Date(time);
  return Number.isNaN(date.getTime()) ? `${time} ms` : date.toISOString().replace('.000', '');
}
