// Decides whether held rows are wrong, or show where the stream really is.

import { isAbsurd, isUptime, YEAR, type TimeLimits } from './limits.js';
import type { Habits, Held, Timeline, Witnesses } from './stored.js';

/** So many rows settle an ordinary doubt. */
export const QUORUM = 16;
/** The most rows that are held. One device needs so many to outweigh a fleet that is silent. */
export const MAX_HELD = 1024;
/** A start of so few rows proves nothing. */
const FEW = 4;

export type Verdict =
  /** `history`: the rows are older than all before them, as in a file sorted by device. */
  | { readonly is: 'open' | 'wrong' | 'history' }
  /** The present moves to `to`. If `disowns`, the rows since the last leap were wrong. */
  | {
      readonly is: 'leap' | 'return';
      readonly to: number;
      readonly stride: number;
      readonly disowns: boolean;
    };

export interface Evidence {
  readonly limits: TimeLimits;
  readonly timeline: Timeline;
  readonly habits: Habits;
  readonly witnesses: Witnesses;
  readonly isEnd: boolean;
}

/** The held rows on one side of the present. */
class Camp {
  readonly rows: number;
  readonly devices: Held<unknown>['device'][];
  readonly median: number;
  readonly first: number;
  readonly stride: number;
  readonly isAhead: boolean;
  readonly isAbsurd: boolean;
  /** Whether its times move on, and whether several devices take turns, as on a feed. */
  readonly isRising: boolean;
  readonly isFleet: boolean;
  /** Whether it is the likelier of two that are absurdly far apart: a date, and the earlier one. */
  readonly isSaner: boolean;

  constructor(held: readonly Held<unknown>[], { now, earliest }: Timeline, reach: number) {
    const times = held.map(({ time }) => time).sort((a, b) => a - b);
    const steps = times.flatMap((time, at) => (time > times[at - 1] ? time - times[at - 1] : []));
    const turns = held.filter(({ device }, at) => at > 0 && device !== held[at - 1].device);
    const falls = (by: number): number =>
      held.filter(({ time }, at) => at > 0 && time < held[at - 1].time - by).length;
    this.rows = held.length;
    this.devices = [...new Set(held.map(({ device }) => device))];
    this.median = times[(times.length - 1) >> 1];
    this.first = times.find((time) => !isAbsurd(this.median - time, 0)) as number;
    const stride = steps.length < FEW ? 0 : steps.sort((a, b) => a - b)[steps.length >> 1];
    this.stride = Math.min(stride, YEAR);
    this.isAhead = this.median > now;
    this.isAbsurd = isAbsurd(Math.abs(this.median - now), now - earliest);
    this.isFleet = this.devices.length > 1 && 2 * turns.length >= held.length;
    this.isRising = 4 * falls(this.isFleet ? reach : 0) < held.length;
    this.isSaner = this.isAbsurd && (this.isAhead ? isUptime(now) : !isUptime(this.median));
  }
}

/** `held` are rows on one side of the present. */
export function verdictOn(held: readonly Held<unknown>[], evidence: Evidence): Verdict {
  const { timeline, witnesses, limits } = evidence;
  const camp = new Camp(held, timeline, Math.max(limits.reach, 10 * evidence.habits.stride));
  const isDue =
    evidence.isEnd || camp.rows >= MAX_HELD || witnesses.current + witnesses.old >= QUORUM;
  const returns = !camp.isAhead && showsWrongPresent(camp, timeline);
  const wins =
    witnesses.current > 0
      ? outvotes(camp, witnesses) && (isDue || camp.rows >= QUORUM)
      : isDue
        ? standsUnopposed(camp, evidence, returns)
        : camp.rows >= QUORUM && (returns || !needsPatience(camp, evidence));
  if (!wins) return { is: isDue ? 'wrong' : 'open' };
  const { first: to, stride } = camp;
  if (camp.isAhead) return { is: 'leap', to, stride, disowns: showsFalseStart(camp, evidence) };
  if (returns) return { is: 'return', to, stride, disowns: limits.forgets || camp.isAbsurd };
  return { is: limits.forgets && camp.isAbsurd ? 'wrong' : 'history' };
}

/** Each device has one vote. Where there is only one, each row has. */
function outvotes(camp: Camp, { devices, current }: Witnesses): boolean {
  const isOneVoice = new Set([...camp.devices, ...devices]).size === 1;
  const [ayes, noes] = isOneVoice ? [camp.rows, current] : [camp.devices.length, devices.length];
  return ayes >= 2 * noes || (camp.isSaner && ayes >= noes - (isOneVoice ? 1 : 0));
}

/** Whether the rows may be one device's burst, after which the others go on as before. */
function needsPatience(camp: Camp, { limits, habits, timeline }: Evidence): boolean {
  if (camp.isAbsurd) return camp.rows <= timeline.rows || (!camp.isSaner && !camp.isFleet);
  return camp.devices.length === 1 && camp.isAhead && limits.forgets && habits.switches > 0;
}

/** For rows that nobody at the present has contradicted, when there is no more to wait for. */
function standsUnopposed(camp: Camp, evidence: Evidence, returns: boolean): boolean {
  const { limits, timeline, habits } = evidence;
  const isAlone = camp.devices.length === 1 && habits.switches > 0;
  if (camp.isAbsurd) {
    if (camp.rows >= timeline.rows + (camp.isSaner ? 0 : 1))
      return returns || camp.isSaner || !isAlone;
    if (!limits.forgets && !camp.isAhead && camp.rows >= MAX_HELD) return true;
    return camp.rows >= QUORUM && (returns || !isAlone);
  }
  const isUsual = Math.abs(camp.first - timeline.now) <= 10 * habits.longestGap;
  if (!limits.forgets || isUsual || habits.rows < FEW) return true;
  return camp.rows >= (isAlone && takesTurns(habits) ? QUORUM : 2);
}

/** Whether rows before the present show that it rests on a wrong clock. */
function showsWrongPresent(camp: Camp, { rows, devices, former }: Timeline): boolean {
  const isSame = camp.devices.some((device) => devices.length === 0 || devices.includes(device));
  if (!camp.isRising || (devices.length > 1 && camp.devices.length <= devices.length)) return false;
  if (former && camp.median > former.now && camp.rows >= FEW) {
    // The stream goes on from where it was before the leap.
    if (camp.isFleet || camp.isAbsurd || isSame || camp.devices.includes(former.leader))
      return true;
  }
  if (camp.isSaner && camp.rows >= MAX_HELD && (isSame || camp.devices.length > 1)) return true;
  if (camp.isAbsurd) return rows < camp.rows + (camp.isSaner ? 1 : 0);
  return !former && camp.rows >= QUORUM && rows <= (camp.isFleet ? MAX_HELD : FEW);
}

/** Whether rows after the present show that the stream's first rows had a wrong clock. */
function showsFalseStart(camp: Camp, { limits, timeline, habits }: Evidence): boolean {
  const { now, rows, devices } = timeline;
  if (devices.length > 1 || rows !== habits.rows) return false;
  if (camp.isAbsurd) return rows <= (isUptime(now) ? MAX_HELD : FEW);
  const isFar = camp.first - now > Math.max(limits.horizon, 100 * camp.stride);
  return limits.forgets && rows === 1 && camp.rows >= QUORUM && isFar;
}

function takesTurns({ switches, rows }: Habits): boolean {
  return 8 * switches > rows;
}
