// Lets the present take many rows at once, as long as each is current and raises no question. For
// those, it is `Present.accepts` with numbers in place of keys, which is several times faster.

import { labelAt, type Batch } from '../../model/batch.js';
import type { Device, Habits, Timeline } from './stored.js';
import { listDevice, MAX_DEVICES } from './timeline.js';
import { QUORUM } from './verdict.js';

/** Numbers in place of keys. */
export interface DeviceNumbers {
  /** For each row, from the first on. */
  readonly ofRows: Int32Array;
  /** -1 for a device that has no number. */
  of(device: Device): number;
}

interface Clock {
  readonly line: Timeline;
  readonly habits: Habits;
  readonly reach: number;
  /** How far a leader may run ahead of all others before that is looked into. */
  readonly lead: number;
}

const FORMER_LEADER = ~0;
const FORMER_RUNNER_UP = ~1;

/** Gives the first row that it leaves. */
export function recordCalmRows(
  { line, habits, reach, lead }: Clock,
  { times, keys }: Batch,
  from: number,
  to: number,
  numbers: DeviceNumbers,
): number {
  const { ofRows } = numbers;
  const least = Math.max(line.earliest, line.since - reach);
  // A plus sign lets the engine keep a number unboxed throughout the loop.
  let now = +line.now;
  let lastTime = +habits.lastTime;
  let second = +habits.second;
  let { soloSteps } = habits;
  let last = numbers.of(habits.lastDevice);
  let leader = numbers.of(line.leader);
  let runnerUp = numbers.of(habits.runnerUp);
  // Where the two came from: a row, or else the leader or the runner-up before these rows.
  let leaderRow = FORMER_LEADER;
  let runnerUpRow = FORMER_RUNNER_UP;
  let switches = 0;
  let row = from;
  for (; times && row < to; row++) {
    const time = times[row];
    const device = ofRows[row - from];
    if (time < least || time < now - reach || time > now + reach || time < lastTime - reach) break;
    if (device === leader) {
      if (time > second + lead && soloSteps < QUORUM) break;
      if (time > now) soloSteps++;
    } else if (time > now) {
      second = now;
      runnerUp = leader;
      runnerUpRow = leaderRow;
      leader = device;
      leaderRow = row;
      soloSteps = QUORUM;
    } else if (time >= second) {
      if (device !== runnerUp) soloSteps = 0;
      second = time;
      runnerUp = device;
      runnerUpRow = row;
    }
    if (time > now) now = time;
    if (device !== last) switches++;
    last = device;
    lastTime = time;
  }
  if (row === from) return from;
  const former = [line.leader, habits.runnerUp];
  const deviceAt = (at: number): Device => (at < 0 ? former[~at] : (labelAt(keys, at) ?? null));
  line.now = now;
  line.leader = deviceAt(leaderRow);
  line.rows += row - from;
  habits.rows += row - from;
  habits.switches += switches;
  habits.lastDevice = deviceAt(row - 1);
  habits.lastTime = lastTime;
  habits.second = second;
  habits.runnerUp = deviceAt(runnerUpRow);
  habits.soloSteps = soloSteps;
  for (let at = from, listed = 0; at < row && line.devices.length < MAX_DEVICES; at++) {
    // A bit for each small number spares a small fleet the search of the list.
    const bit = ofRows[at - from] < 30 ? 1 << ofRows[at - from] : 0;
    if ((listed & bit) === 0) listDevice(line, deviceAt(at));
    listed |= bit;
  }
  return row;
}
