import type { Laggard } from './stored.js';

const MAX_LAGGARDS = 1000;
const STRIKES = 2;

/**
 * Tells a clock that was set back from a file that is sorted by device. Both give old times, but
 * only beside the clock does the present keep moving.
 */
export class Laggards {
  private devices = new Map<string, Laggard>();

  /** For a row that is too old to count. */
  keepsLagging(device: string, time: number, now: number): boolean {
    const known = this.devices.get(device);
    if (!known) {
      if (this.devices.size >= MAX_LAGGARDS) this.devices.clear();
      this.devices.set(device, { time, now, strikes: 0 });
      return false;
    }
    if (time < known.time) known.strikes = 0;
    else if (now > known.now) known.strikes++;
    known.time = time;
    known.now = now;
    return known.strikes >= STRIKES;
  }

  save(): [string, Laggard][] {
    return [...this.devices];
  }

  restore(saved: [string, Laggard][]): void {
    this.devices = new Map(saved);
  }
}
