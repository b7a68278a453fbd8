// The present of a stream, which no single device can move. It rests on the rows alone, never on
// the machine's clock. A row far from the present is held until the rows after it show whether its
// clock is wrong or the stream has moved.

import type { Batch } from '../../model/batch.js';
import { show } from '../../model/errors.js';
import { recordCalmRows } from './calmRows.js';
import { isAbsurd, isUptime, timeText, type TimeLimits } from './limits.js';
import { Laggards } from './laggards.js';
import type { Device, Habits, Held, StoredPresent, Timeline, Witnesses } from './stored.js';
import { listDevice, newHabits, timelineAt } from './timeline.js';
import { MAX_HELD, QUORUM, verdictOn } from './verdict.js';

/** Rows that were used, and have turned out to be wrong. */
export interface Disowned {
  readonly from: number;
  readonly to: number;
  readonly rows: number;
  readonly device: Device;
  readonly reason: string;
}

export interface PresentHost<Item> {
  /** Takes a row that was held. */
  admit(item: Item): void;
  refuse(item: Item, reason: string, device: Device): void;
  disown(disowned: Disowned): void;
}

export class Present<Item> {
  private line: Timeline = timelineAt(-Infinity);
  private habits: Habits = newHabits();
  private held: Held<Item>[] = [];
  private witnesses: Witnesses = { devices: [], current: 0, old: 0 };
  private readonly laggards = new Laggards();
  /** The limits' reach, or more on a sparse stream. */
  reach: number;

  constructor(
    readonly limits: TimeLimits,
    private readonly host: PresentHost<Item>,
  ) {
    this.reach = limits.reach;
  }

  get timeline(): Readonly<Timeline> {
    return this.line;
  }

  /** Gives true if the row may be used now. Any other must go to `doubt`. */
  accepts(time: number, device: Device): boolean {
    const { line, reach } = this;
    const isCurrent = time >= line.now - reach && time <= line.now + reach;
    if (isCurrent ? this.runsAway(time, device) : !this.acceptsDistant(time, device)) return false;
    // A verdict may have moved the present.
    if (this.held.length > 0 && this.witness(time, device, isCurrent))
      return this.accepts(time, device);
    this.record(time, device, isCurrent);
    return true;
  }

  /** Accepts rows from `from` on while none raises a question. Gives the first left. */
  acceptCalm(batch: Batch, from: number, to: number): number {
    const { line, habits, reach } = this;
    if (this.held.length > 0 || habits.rows === 0) return from;
    const lead = this.limits.forgets ? reach : Infinity;
    return recordCalmRows({ line, habits, reach, lead }, batch, from, to);
  }

  /** Holds a row, or refuses it if its clock is known to be wrong. */
  doubt(time: number, device: Device, item: Item | null): void {
    const { now } = this.line;
    if (item !== null && !this.limits.forgets && isUptime(now) && isUptime(time)) {
      // Uptimes differ from device to device, which does no harm to windows.
      this.host.admit(item);
      return this.doubt(time, device, null);
    }
    if (Math.abs(time - now) <= this.reach) {
      this.habits.soloSteps++;
      return this.refuse({ time, device, item }, this.habits.second);
    }
    if (this.isInRange(time) && !this.mayResume(time))
      return this.refuse({ time, device, item }, now);
    if (this.held.push({ time, device, item }) % QUORUM === 0) this.decide(false);
  }

  finish(): void {
    while (this.held.length > 0) this.decide(true);
  }

  /** Gives up the rows since the last leap, because other streams put the present at `now`. */
  overrule(now: number): void {
    this.move(now, true, true);
  }

  /** Takes over from a summary that was saved without a present. */
  startFrom(timeline: Timeline): void {
    this.line = timeline;
  }

  save<Stored>(store: (item: Item) => Stored): StoredPresent<Stored> {
    const { line: timeline, habits, witnesses } = this;
    return {
      ...structuredClone({ timeline, habits, witnesses, laggards: this.laggards.save() }),
      held: this.held.map((row) => ({ ...row, item: row.item === null ? null : store(row.item) })),
    };
  }

  restore<Stored>(saved: StoredPresent<Stored>, load: (item: Stored) => Item): void {
    const { timeline, habits, witnesses, laggards } = structuredClone(saved);
    [this.line, this.habits, this.witnesses] = [timeline, habits, witnesses];
    this.laggards.restore(laggards);
    this.held = saved.held.map((row) => ({
      ...row,
      item: row.item === null ? null : load(row.item),
    }));
    this.reach = Math.max(this.limits.reach, 10 * habits.stride);
  }

  /** Whether the leader's clock has crept out of reach of the others, which are still heard. */
  private runsAway(time: number, device: Device): boolean {
    const { line, habits, reach } = this;
    if (time <= habits.second + reach || habits.soloSteps >= QUORUM) return false;
    return this.limits.forgets && device === line.leader && line.now - habits.second > reach / 2;
  }

  private acceptsDistant(time: number, device: Device): boolean {
    const { line, limits } = this;
    if (line.now === -Infinity) {
      this.line = timelineAt(time, device);
      return true;
    }
    if (!this.isInRange(time) || this.mayResume(time)) return false;
    const hasFaded = limits.forgets && time < line.now - Math.max(limits.horizon, this.reach);
    return (
      !hasFaded ||
      device === null ||
      this.isShuffled ||
      !this.laggards.keepsLagging(device, time, line.now)
    );
  }

  private isInRange(time: number): boolean {
    const { line, limits, reach } = this;
    const slack = this.isShuffled ? Math.max(reach, line.now - line.earliest) : reach;
    return time <= line.now + slack && time >= line.earliest - Math.max(limits.horizon, slack);
  }

  /** In a stream without order, the next row may lie anywhere near the times seen. */
  private get isShuffled(): boolean {
    return 4 * this.habits.falls > this.habits.rows && this.habits.falls > 2;
  }

  /** Whether the time falls into the last leap, and does not just follow an old row. */
  private mayResume(time: number): boolean {
    const { line, habits, reach } = this;
    if (!line.former || time < line.former.now - reach || time >= line.since - reach) return false;
    return Math.abs(time - habits.lastTime) > reach;
  }

  private record(time: number, device: Device, isCurrent: boolean): void {
    const { line, habits } = this;
    if (device !== habits.lastDevice) {
      if (habits.rows > 0) habits.switches++;
      habits.lastDevice = device;
    }
    habits.rows++;
    if (time < habits.lastTime - this.reach) habits.falls++;
    habits.lastTime = time;
    if (time < line.earliest) line.earliest = time;
    if (time < line.since - this.reach) return;
    line.rows++;
    listDevice(line, device);
    if (device === line.leader) {
      if (time <= line.now) return;
      line.now = time;
      habits.soloSteps++;
    } else if (time > line.now) {
      habits.second = line.now;
      habits.runnerUp = line.leader;
      habits.soloSteps = QUORUM;
      line.now = time;
      line.leader = device;
    } else if (isCurrent && time >= habits.second) {
      if (device !== habits.runnerUp) habits.soloSteps = 0;
      habits.second = time;
      habits.runnerUp = device;
    }
  }

  /** Counts an accepted row against those held. Gives true if that has settled some. */
  private witness(time: number, device: Device, isCurrent: boolean): boolean {
    const { held, witnesses } = this;
    const last = held[held.length - 1];
    const isUnbroken = witnesses.current + witnesses.old === 0 && last.device === device;
    if (isUnbroken && last.time < time && time - last.time <= this.reach) {
      // One device's older rows have led up to the times that are known.
      this.settle((row) => row.time < time && !isAbsurd(time - row.time, 0), false);
      return true;
    }
    if (isCurrent && !witnesses.devices.includes(device)) witnesses.devices.push(device);
    witnesses[isCurrent ? 'current' : 'old']++;
    return witnesses.current + witnesses.old >= QUORUM && this.decide(false);
  }

  private decide(isEnd: boolean): boolean {
    const { line: timeline, limits, habits, witnesses, held } = this;
    const { now } = timeline;
    const isAhead = 2 * held.filter(({ time }) => time > now).length > held.length;
    const isOfCamp = ({ time }: Held<Item>): boolean => time > now === isAhead;
    const isLast = isEnd || held.length >= MAX_HELD;
    const evidence = { limits, timeline, habits, witnesses, isEnd: isLast };
    const verdict = verdictOn(held.filter(isOfCamp), evidence);
    if (verdict.is === 'open') return false;
    if ('to' in verdict) {
      habits.stride = verdict.stride;
      this.reach = Math.max(limits.reach, 10 * verdict.stride);
      this.move(verdict.to, verdict.is === 'return', verdict.disowns);
      this.settle(() => false, false);
    } else if (verdict.is === 'history') {
      timeline.former = undefined;
      this.settle(isOfCamp, false);
    } else {
      this.settle(({ time }) => this.isInRange(time), true);
    }
    return true;
  }

  /** Admits the held rows that are `sound`. The others are refused, or else judged anew. */
  private settle(isSound: (row: Held<Item>) => boolean, refuses: boolean): void {
    const { held } = this;
    this.held = [];
    this.witnesses = { devices: [], current: 0, old: 0 };
    for (const row of held) {
      const { time, device, item } = row;
      if (isSound(row)) {
        if (time < this.line.now || this.isInRange(time)) this.record(time, device, false);
        this.admit(item);
      } else if (refuses) this.refuse(row, this.line.now);
      else if (this.accepts(time, device)) this.admit(item);
      else this.doubt(time, device, item);
    }
  }

  private move(to: number, isReturn: boolean, disowns: boolean): void {
    const { line, habits, reach } = this;
    const next = (this.line = timelineAt(to));
    const former = isReturn ? line.former : disowns ? undefined : line;
    if (former && !isAbsurd(to - former.now, former.now - former.earliest)) {
      next.earliest = Math.min(to, former.earliest);
      habits.longestGap = Math.max(habits.longestGap, to - former.now);
    }
    if (former && isReturn) Object.assign(next, { rows: former.rows, devices: former.devices });
    else if (former) next.former = { ...former, former: undefined };
    habits.soloSteps = QUORUM;
    habits.second = -Infinity;
    if (!disowns) return;
    const { since, now, rows, devices } = line;
    const device = devices.length === 1 ? devices[0] : null;
    const reason = mismatch(now, device, to);
    this.host.disown({
      from: Math.max(since - reach, to < since ? (since + to) / 2 : -Infinity),
      to: now,
      rows,
      device,
      reason,
    });
  }

  private admit(item: Item | null): void {
    if (item !== null) this.host.admit(item);
  }

  private refuse({ time, device, item }: Held<Item>, now: number): void {
    if (item !== null) this.host.refuse(item, mismatch(time, device, now), device);
  }
}

function mismatch(time: number, device: Device, now: number): string {
  const whose = device === null ? 'the time' : `the clock of ${show(device)} at`;
  const where = time > now ? 'ahead of' : 'behind';
  return `${whose} ${timeText(time)} is far ${where} the other rows, at ${timeText(now)}`;
}
