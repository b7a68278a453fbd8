// Groups readings by spans of event time.

import { MAX_OPEN_KEYS } from '../model/inputLimits.js';
import { labelAt, type Batch } from '../model/batch.js';
import type { Grouping, GroupingHost } from './grouping.js';
import { OpenNode } from './openNode.js';
import type { StoredWindows } from './stored.js';

interface Device {
  key: string | undefined;
  /** Windows before this one are closed. Window n starts at n times the span. */
  firstOpen: number;
  /** In order of time. */
  open: OpenNode[];
  /** The stream's clock when the device was last heard. */
  heardAt: number;
  /** A time far ahead of the device's clock, which only the next reading can confirm; or -∞. */
  leap: number;
}

const LONG_AGO = -Number.MAX_VALUE;
/** A step of more windows than this may be a wrong clock. */
const LEAP_WINDOWS = 100;

/**
 * The readings of one key in one span of event time make a node. Each key has its own watermark,
 * so a file may be sorted by device, and one wrong clock makes no other device late.
 */
export class WindowGrouping implements Grouping<StoredWindows> {
  private readonly devices = new Map<string | undefined, Device>();
  /** The device that last had each index in a batch's keys, which is quicker than the map. */
  private recent: (Device | undefined)[] = [];
  /** The latest time of any device. */
  private clock = LONG_AGO;
  private sweptAt = LONG_AGO;
  private readingsSinceSweep = 0;

  constructor(
    private readonly span: number,
    private readonly lateness: number,
    private readonly live: boolean,
    private readonly host: GroupingHost,
  ) {}

  add(batch: Batch, row: number): void {
    const time = batch.times ? batch.times[row] : NaN;
    if (Number.isNaN(time)) {
      return this.host.refuse('a time window needs readings that have a time', batch, row);
    }
    const device = this.deviceOf(batch, row);
    if (!device) return this.host.refuse(`there are more than ${MAX_OPEN_KEYS} keys`, batch, row);
    const window = Math.floor(time / this.span);
    if (window < device.firstOpen) {
      return this.host.refuse('it came after its time window had closed', batch, row, 'late');
    }
    const { open } = device;
    let at = open.length;
    while (at > 0 && open[at - 1].window > window) at--;
    const isNew = at === 0 || open[at - 1].window < window;
    const node = isNew ? this.host.open(device.key) : open[at - 1];
    if (!this.host.add(node, batch, row)) return;
    if (isNew) {
      node.window = window;
      for (let later = open.length; later > at; later--) open[later] = open[later - 1];
      open[at] = node;
    }
    this.advance(device, time);
  }

  finish(): void {
    const open = [...this.devices.values()].flatMap((device) => device.open);
    this.devices.clear();
    this.recent = [];
    for (const node of open.sort((a, b) => a.window - b.window)) this.host.close(node);
  }

  save(): StoredWindows {
    const devices = Array.from(
      this.devices.values(),
      ({ key, firstOpen, heardAt, open, leap }) => ({
        key: key ?? null,
        firstOpen,
        heardAt,
        open: open.map((node) => ({ window: node.window, draft: node.save(this.host.dimension) })),
        ...(leap > -Infinity && { leap }),
      }),
    );
    return {
      devices,
      clock: this.clock,
      sweptAt: this.sweptAt,
      readingsSinceSweep: this.readingsSinceSweep,
    };
  }

  restore(saved: StoredWindows): void {
    for (const device of saved.devices) {
      const { firstOpen, heardAt, leap = -Infinity } = device;
      const key = device.key ?? undefined;
      const open = device.open.map(({ window, draft }) =>
        Object.assign(OpenNode.restore(draft), { window }),
      );
      this.devices.set(key, { key, firstOpen, open, heardAt, leap });
    }
    this.clock = saved.clock;
    this.sweptAt = saved.sweptAt;
    this.readingsSinceSweep = saved.readingsSinceSweep;
  }

  /** Undefined if there is no room for another. */
  private deviceOf(batch: Batch, row: number): Device | undefined {
    const index = batch.keys ? batch.keys.indexes[row] + 1 : 0;
    const key = labelAt(batch.keys, row);
    const recent = index < this.recent.length ? this.recent[index] : undefined;
    if (recent && recent.key === key) return recent;
    let device = this.devices.get(key);
    if (!device && this.devices.size < MAX_OPEN_KEYS) {
      device = { key, firstOpen: LONG_AGO, open: [], heardAt: LONG_AGO, leap: -Infinity };
      this.devices.set(key, device);
    }
    return (this.recent[index] = device);
  }

  private advance(device: Device, time: number): void {
    const firstOpen = Math.floor((time - this.lateness) / this.span);
    const { leap } = device;
    const isConfirmed = Math.abs(time - leap) <= LEAP_WINDOWS * this.span;
    const leaps = firstOpen > device.firstOpen + LEAP_WINDOWS && !isConfirmed;
    const trusted = isConfirmed ? Math.max(time, leap) : leaps ? Math.min(time, leap) : time;
    device.leap = leaps ? time : -Infinity;
    this.clock = Math.max(this.clock, trusted);
    this.closeBefore(device, Math.floor((trusted - this.lateness) / this.span));
    device.heardAt = this.clock === LONG_AGO ? time : this.clock;
    if (this.live) this.sweep();
  }

  private closeBefore(device: Device, window: number): void {
    if (window <= device.firstOpen) return;
    device.firstOpen = window;
    while (device.open.length > 0 && device.open[0].window < window) {
      this.host.close(device.open.shift() as OpenNode);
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
        // Its watermark stays, so that no row is late on a feed that would not be in a file.
        for (const node of device.open.splice(0)) this.host.close(node);
      } else if (silence > LEAP_WINDOWS * (this.span + this.lateness)) {
        this.devices.delete(device.key);
        this.recent = [];
      }
    }
  }
}
