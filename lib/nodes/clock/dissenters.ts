import { isAbsurd, isUptime } from './limits.js';
import type { Timeline } from './stored.js';

/**
 * Finds the streams whose present is only one device's word against that of the others, as when a
 * wrong clock has a partition to itself. Gives, for each such stream, the present of the others.
 */
export function dissenters(
  timelines: readonly (Timeline | undefined)[],
  reach: number,
): Map<number, number> {
  const found = new Map<number, number>();
  const heard = timelines.filter((line): line is Timeline => line !== undefined && line.rows > 0);
  const votes = (lines: Timeline[]): number =>
    lines.reduce((sum, { devices }) => sum + Math.max(1, devices.length), 0);
  timelines.forEach((line, index) => {
    const others = heard.filter((other) => other !== line);
    if (!line || line.rows === 0 || line.devices.length > 1 || others.length === 0) return;
    const meets = ({ earliest, now }: Timeline): boolean =>
      line.since <= now + reach && line.now >= earliest - reach;
    const opposed = others.filter((other) => !meets(other));
    const [ayes, noes] = [1 + votes(others.filter(meets)), votes(opposed)];
    if (noes < ayes) return;
    const { now, earliest } = opposed.sort((a, b) => a.now - b.now)[(opposed.length - 1) >> 1];
    const isAhead = line.now > now;
    const isWrong = isAbsurd(Math.abs(line.now - now), now - earliest)
      ? noes > ayes || (isAhead ? !isUptime(now) : isUptime(line.now))
      : // A stream that has leapt has seen a gap, which the others may not have reached yet.
        isAhead &&
        !line.former &&
        ayes === 1 &&
        votes(opposed.filter((other) => Math.abs(other.now - now) <= reach)) > 1;
    if (isWrong) found.set(index, now);
  });
  return found;
}
