import { emptyDraft, type Draft } from './openNode.js';
import type { DraftKeeper, Grouping } from './grouping.js';
import { MAX_OPEN_KEYS } from '../model/inputLimits.js';
import type { Reading } from '../model/reading.js';

interface Device {
  key: string | null;
  /** Windows before this one are closed. Window n starts at n times the span. */
  firstOpen: number;
  /** In order of time. */
  open: { window: number; draft: Draft }[];
  /** The stream's clock when the device was last heard. */
  heardAt: number;
  /** A reading far ahead of the device's clock, which only the next reading can confirm. */
  leap?: number;
}

interface WindowState {
  devices: Device[];
  clock: number;
  sweptAt: number;
  readingsSinceSweep: number;
}

const LONG_AGO = -Number.MAX_VALUE;
/** A step of more windows than this may be a wrong clock. */
const LEAP_WINDOWS = 100;

/**
 * The readings of one key in one span of event time make a node. Each key has its own watermark,
 * so a file may be sorted by device, and one wrong clock makes no other device late.
 */
export class WindowGrouping implements Grouping<WindowState> {
  private readonly devices = new Map<string | null, Device>();
  /** The latest time of any device. */
  private clock = LONG_AGO;
  private sweptAt = LONG_AGO;
  private readingsSinceSweep = 0;

  constructor(
    private readonly span: number,
    private readonly lateness: number,
    private readonly live: boolean,
    private readonly keeper: DraftKeeper,
  ) {}

  add(point: ArrayLike<number>, about: Partial<Reading>): void {
    const { time, key = null } = about;
    if (time === undefined) {
      return this.keeper.refuse('a time window needs readings that have a time', about);
    }
    let device = this.devices.get(key);
    if (!device) {
      if (this.devices.size >= MAX_OPEN_KEYS) {
        return this.keeper.refuse(`there are more than ${MAX_OPEN_KEYS} keys`, about);
      }
      this.devices.set(key, (device = { key, firstOpen: LONG_AGO, open: [], heardAt: LONG_AGO }));
    }
    const window = Math.floor(time / this.span);
    if (window < device.firstOpen) {
      return this.keeper.skip('late', 'it came after its time window had closed', about);
    }
    const { open } = device;
    let at = open.length;
    while (at > 0 && open[at - 1].window > window) at--;
    const isNew = at === 0 || open[at - 1].window < window;
    const draft = isNew ? emptyDraft(about.key) : open[at - 1].draft;
    if (!this.keeper.add(draft, point, about)) return;
    if (isNew) open.splice(at, 0, { window, draft });
    this.advance(device, time);
  }

  finish(): void {
    const open = [...this.devices.values()].flatMap((device) => device.open);
    this.devices.clear();
    for (const { draft } of open.sort((a, b) => a.window - b.window)) this.keeper.close(draft);
  }

  save(): WindowState {
    const { clock, sweptAt, readingsSinceSweep } = this;
    const devices = Array.from(this.devices.values(), (device) => this.copy(device));
    return { devices, clock, sweptAt, readingsSinceSweep };
  }

  restore({ devices, clock, sweptAt, readingsSinceSweep }: WindowState): void {
    for (const device of devices) this.devices.set(device.key, this.copy(device));
    Object.assign(this, { clock, sweptAt, readingsSinceSweep });
  }

  private copy({ leap, ...device }: Device): Device {
    const open = device.open.map(({ window, draft }) => ({
      window,
      draft: this.keeper.copy(draft),
    }));
    return { ...device, open, ...(leap !== undefined && { leap }) };
  }

  private advance(device: Device, time: number): void {
    const firstOpen = Math.floor((time - this.lateness) / this.span);
    const { leap = -Infinity } = device;
    const isConfirmed = Math.abs(time - leap) <= LEAP_WINDOWS * this.span;
    const leaps = firstOpen > device.firstOpen + LEAP_WINDOWS && !isConfirmed;
    const trusted = isConfirmed ? Math.max(time, leap) : leaps ? Math.min(time, leap) : time;
    device.leap = leaps ? time : undefined;
    this.clock = Math.max(this.clock, trusted);
    this.closeBefore(device, Math.floor((trusted - this.lateness) / this.span));
    device.heardAt = this.clock === LONG_AGO ? time : this.clock;
    if (this.live) this.sweep();
  }

  private closeBefore(device: Device, window: number): void {
    if (window <= device.firstOpen) return;
    device.firstOpen = window;
    while (device.open.length > 0 && device.open[0].window < window) {
      this.keeper.close(device.open.splice(0, 1)[0].draft);
    }
  }

  /** Closes the windows of silent devices, rarely enough to cost little for each reading. */
  private sweep(): void {
    if (++this.readingsSinceSweep * 64 < this.devices.size) return;
    if (this.clock <= this.sweptAt || this.clock < this.sweptAt + this.span / 4) return;
    this.sweptAt = this.clock;
    this.readingsSinceSweep = 0;
    for (const device of this.devices.values()) {
      const silence = this.clock - device.heardAt;
      if (silence < this.span + this.lateness) continue;
      if (device.open.length > 0) {
        // Its watermark stays where a wrong clock cannot have put it.
        device.firstOpen = device.open[0].window + 1;
        for (const { window, draft } of device.open.splice(0)) {
          if (window < device.firstOpen + LEAP_WINDOWS) device.firstOpen = window + 1;
          this.keeper.close(draft);
        }
      } else if (silence > LEAP_WINDOWS * (this.span + this.lateness)) {
        this.devices.delete(device.key);
      }
    }
  }
}
