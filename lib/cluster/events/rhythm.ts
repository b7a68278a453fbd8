// How often one device reports, and so when it is overdue. Spans are on the feed's clock.
import type { StoredRhythm } from './stored.js';

/** The rhythm is an average over about so many gaps, and needs so many to begin with. */
const MEMORY = 256;
const LEAST_GAPS = 3;
/** A regular device is overdue after so many of its gaps, which forgives three lost nodes. */
const GAPS_WAITED = 4.2;
/** An irregular one gets so many deviations. Random arrivals pause longer once in 24 million gaps. */
const DEVIATIONS_WAITED = 17;
/** A node is left over only within so many gaps of the last, since a device's clock may stop. */
const MAX_LEFT_OVER = 20;

export class Rhythm {
  /** When its last node came. */
  heard = 0;
  /** The time that this node bore. */
  lastTime: number | undefined = undefined;
  isSilent = false;
  gaps = 0;
  mean = 0;
  private variance = 0;
  /** Its last silence. One that comes twice is part of the rhythm, as with a device that sleeps. */
  private pause = 0;

  /** Whether a silent device's node is from before the silence, as a window that was left open is. */
  isLeftOver(time: number | undefined, now: number): boolean {
    if (!this.isSilent || time === undefined || this.lastTime === undefined) return false;
    const step = time - this.lastTime;
    return (
      step >= 0 && step < Math.min(now - this.heard - 2 * this.mean, MAX_LEFT_OVER * this.mean)
    );
  }

  /** Notes a node. Gives the squared relative error of the gap before it, or NaN if it tells nothing. */
  hear(now: number): number {
    const gap = now - this.heard;
    this.heard = now;
    if (this.isSilent) {
      const isRepeat = gap < 2 * this.pause && this.pause < 2 * gap;
      this.pause = gap;
      if (!isRepeat) return NaN;
    }
    const error = gap - this.mean;
    const rate = 1 / (this.gaps = Math.min(this.gaps + 1, MEMORY));
    this.mean += rate * error;
    this.variance += rate * ((1 - rate) * error * error - this.variance);
    return this.gaps > 1 && !this.isSilent
      ? this.variance / (this.mean * this.mean) / (1 - rate)
      : NaN;
  }

  /** `irregularity` is the fleet's variance of gaps over their squared mean, which a device may share. */
  due(irregularity: number): number {
    const { gaps, mean, variance } = this;
    if (gaps < LEAST_GAPS || mean === 0) return Infinity;
    const relative = Math.sqrt(Math.max(irregularity, variance / (mean * mean)));
    // The mean of a few irregular gaps may be far too short.
    const caution = 1 + (16 * relative * relative) / gaps;
    return this.heard + mean * Math.max(GAPS_WAITED, DEVIATIONS_WAITED * relative * caution);
  }

  /** The earliest that `due` can be, which is quicker to find. */
  get soonestDue(): number {
    return this.gaps < LEAST_GAPS || this.mean === 0
      ? Infinity
      : this.heard + GAPS_WAITED * this.mean;
  }

  save(): StoredRhythm {
    const { heard, lastTime = null, gaps, mean, variance, pause, isSilent } = this;
    return [heard, lastTime, gaps, mean, variance, pause, isSilent];
  }

  restore(saved: StoredRhythm): void {
    [this.heard, , this.gaps, this.mean, this.variance, this.pause, this.isSilent] = saved;
    this.lastTime = saved[1] ?? undefined;
  }
}
