// The clock by which devices are overdue. It runs with the feed's present, but stands still through an
// outage, since then no one device is at fault. Where nodes have no time it counts them.
import { Present } from '../../nodes/clock/present.js';
import type { Rhythm } from './rhythm.js';
import type { StoredFeedClock } from './stored.js';

/** The fleet's figures are averages over about so many gaps. */
const MEMORY = 4096;
/** A time more usual gaps than this from the present may come from a wrong clock. */
const REACH_IN_GAPS = 10;
/** A step of the present counts as this many usual gaps at most. */
const MAX_STEP_IN_GAPS = 1.5;
/** One device's share in the fleet's irregularity is limited, so a few odd ones delay nobody else. */
const MAX_IRREGULARITY = 1.5;

const ignore = (): void => undefined;

export class FeedClock {
  elapsed = 0;
  /** The mean variance of a device's gaps over their squared mean: 0 if regular, 1 if random. */
  irregularity = 0;
  /** Between two nodes of one device, by its own times. */
  private usualGap = 0;
  private gaps = 0;
  private readonly present = new Present<null>(
    { reach: 0, horizon: 0, forgets: false },
    { admit: ignore, refuse: ignore, disown: ignore },
  );

  /** The feed's present, if nodes have times. */
  get now(): number | undefined {
    const { now } = this.present.timeline;
    return now === -Infinity ? undefined : now;
  }

  /** Moves on with a node, and tells its device's rhythm. */
  hear(time: number | undefined, key: string | undefined, rhythm: Rhythm): void {
    if (time !== undefined) this.advance(time, key, rhythm.lastTime);
    else if (this.now === undefined) this.elapsed++;
    rhythm.lastTime = time;
    // A gap that began before the clock ran has no known length.
    if (rhythm.heard === 0) return void (rhythm.heard = this.elapsed);
    const irregularity = rhythm.hear(this.elapsed);
    if (!(irregularity >= 0)) return;
    this.gaps = Math.min(this.gaps + 1, MEMORY);
    this.irregularity += (Math.min(irregularity, MAX_IRREGULARITY) - this.irregularity) / this.gaps;
  }

  private advance(time: number, key: string | undefined, lastTime = time): void {
    const { present } = this;
    if (time > lastTime) {
      // A running median, which no outage or wrong clock moves far.
      const [gap, factor] = [time - lastTime, 1 + Math.max(1 / 64, 16 / (this.gaps + 16))];
      const usual = this.usualGap || gap;
      this.usualGap = Math.min(usual * factor, Math.max(usual / factor, gap));
    }
    if (this.usualGap === 0) return;
    present.reach = REACH_IN_GAPS * this.usualGap;
    const before = present.timeline.now;
    if (!present.accepts(time, key ?? null)) present.doubt(time, key ?? null, null);
    const step = present.timeline.now - before;
    if (step > 0 && step < Infinity)
      this.elapsed += Math.min(step, MAX_STEP_IN_GAPS * this.usualGap);
  }

  save(): StoredFeedClock {
    const { elapsed, usualGap, irregularity, gaps } = this;
    return { elapsed, usualGap, irregularity, gaps, present: this.present.save(() => null) };
  }

  restore(saved: StoredFeedClock): void {
    ({ elapsed: this.elapsed, usualGap: this.usualGap, gaps: this.gaps } = saved);
    this.irregularity = saved.irregularity;
    this.present.restore(saved.present, () => null);
  }
}
