// Lets the present take many rows at once, as long as each is current and raises no question. For
// those, it is `Present.accepts` with its state in local variables, which is several times faster.

import { labelAt, type Batch } from '../../model/batch.js';
import type { Habits, Timeline } from './stored.js';
import { listDevice } from './timeline.js';
import { QUORUM } from './verdict.js';

interface Clock {
  readonly line: Timeline;
  readonly habits: Habits;
  readonly reach: number;
  /** How far a leader may run ahead of all others before that is looked into. */
  readonly lead: number;
}

/** Gives the first row that it leaves. */
export function recordCalmRows(
  { line, habits, reach, lead }: Clock,
  { times, keys }: Batch,
  from: number,
  to: number,
): number {
  const least = Math.max(line.earliest, line.since - reach);
  // A plus sign lets the engine keep a number unboxed throughout the loop.
  let now = +line.now;
  let lastTime = +habits.lastTime;
  let second = +habits.second;
  let { leader } = line;
  let { soloSteps, switches, lastDevice, runnerUp } = habits;
  let row = from;
  for (; times !== undefined && row < to; row++) {
    const time = times[row];
    const device = labelAt(keys, row) ?? null;
    const isCurrent = time >= now - reach && time <= now + reach;
    if (!isCurrent || time < least || time < lastTime - reach) break;
    if (device === leader) {
      if (time > second + lead && soloSteps < QUORUM) break;
      if (time > now) soloSteps++;
    } else if (time > now) {
      second = now;
      runnerUp = leader;
      leader = device;
      soloSteps = QUORUM;
    } else if (time >= second) {
      if (device !== runnerUp) soloSteps = 0;
      second = time;
      runnerUp = device;
    }
    if (time > now) now = time;
    if (device !== lastDevice) switches++;
    listDevice(line, device);
    lastDevice = device;
    lastTime = time;
  }
  line.now = now;
  line.leader = leader;
  line.rows += row - from;
  habits.rows += row - from;
  habits.switches = switches;
  habits.lastDevice = lastDevice;
  habits.lastTime = lastTime;
  habits.second = second;
  habits.runnerUp = runnerUp;
  habits.soloSteps = soloSteps;
  return row;
}
