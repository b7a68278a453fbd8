// The states from which a present starts: none, one row, or a summary that was saved without one.

import type { Device, Habits, Timeline } from './stored.js';
import { QUORUM } from './verdict.js';

/** A timeline lists no more. */
const MAX_DEVICES = 12;

export function timelineAt(now: number, leader: Device = null): Timeline {
  return { now, earliest: now, leader, since: now, rows: 0, devices: [], former: undefined };
}

export function listDevice({ devices }: Timeline, device: Device): void {
  if (devices.length < MAX_DEVICES && !devices.includes(device)) devices.push(device);
}

export function newHabits(): Habits {
  return {
    rows: 0,
    switches: 0,
    falls: 0,
    lastDevice: null,
    lastTime: -Infinity,
    stride: 0,
    longestGap: 0,
    second: -Infinity,
    runnerUp: null,
    soloSteps: QUORUM,
  };
}

/** What a summary that forgets by time knows of its stream's times. */
export interface SummaryTimes {
  readonly now: number;
  readonly rows: number;
  /** Of the nodes that came last. */
  readonly recent: readonly number[];
}

/** If most recent nodes lie far behind the summary's present, a wrong clock may have set it. */
export function timelineOf({ now, rows, recent }: SummaryTimes, reach: number): Timeline {
  const behind = recent.filter((time) => time < now - reach).sort((a, b) => a - b);
  if (2 * behind.length <= recent.length) return { ...timelineAt(now), rows };
  const former = { ...timelineAt(behind[behind.length >> 1]), earliest: behind[0], rows };
  return { ...timelineAt(now), rows: recent.length - behind.length, former };
}
