// Groups readings by spans of event time.

import { labelAt, type Batch } from '../model/batch.js';
import { LEAP_WINDOWS } from './clock/limits.js';
import type { Present } from './clock/present.js';
import type { Grouping, GroupingHost, NodeTest } from './grouping.js';
import type { OpenNode } from './openNode.js';
import type { StoredWindows } from './stored.js';
import {
  BACKWARD,
  FORWARD,
  UNDECIDED,
  restoredDevices,
  storedDevices,
  type Device,
} from './windowDevices.js';

const LONG_AGO = -Number.MAX_VALUE;
/** A device that ran backward runs forward once it has risen past so many windows in a row. */
const RISES_TO_TURN = 8;

/**
 * The readings of one key in one span of event time make a node. Each key has its own watermark,
 * so a file may be sorted by device, and one wrong clock makes no other device late.
 */
export class WindowGrouping implements Grouping<StoredWindows> {
  private readonly devices = new Map<string | undefined, Device>();
  /** The device that last had each index in a batch's keys, which is quicker than the map. */
  private recent: (Device | undefined)[] = [];
  /** The present as of the last row, by which silence is measured. */
  private clock = LONG_AGO;
  private sweptAt = LONG_AGO;
  private readingsSinceSweep = 0;
  private readonly evict = (device: Device): void => {
    this.recent = [];
    for (const node of device.open) this.host.close(node);
  };

  constructor(
    private readonly span: number,
    private readonly lateness: number,
    private readonly live: boolean,
    private readonly present: Pick<Present<never>, 'timeline' | 'reach'>,
    private readonly host: GroupingHost,
  ) {}

  add(batch: Batch, row: number): void {
    const time = batch.times ? batch.times[row] : NaN;
    if (Number.isNaN(time)) {
      return this.host.refuse('a time window needs readings that have a time', batch, row);
    }
    const device = this.deviceOf(batch, row);
    const window = Math.floor(time / this.span);
    if (device.direction === UNDECIDED) this.findDirection(device, window);
    if (window < device.firstOpen && !this.takesBack(device, time)) {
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
      // An empty array would grow to room for 17, which a key that is seen once never uses.
      if (device.touched === 0 && open.length === 0) device.open = [node];
      else open[at] = node;
    }
    device.touched = node.touched;
    if (device.direction <= BACKWARD) this.retreat(device, time);
    else this.advance(device, time);
    const { now } = this.present.timeline;
    if (now > this.clock) this.clock = now;
    else if (now < this.clock - this.present.reach) this.turnBack(now);
    device.heardAt = this.clock;
    if (this.live) this.sweep();
  }

  remove(isChosen: NodeTest): OpenNode[] {
    return [...this.devices.values()].flatMap((device) => {
      const chosen = device.open.filter(isChosen);
      if (chosen.length > 0) device.open = device.open.filter((node) => !isChosen(node));
      return chosen;
    });
  }

  finish(): void {
    const open = [...this.devices.values()].flatMap((device) => device.open);
    this.devices.clear();
    this.recent = [];
    for (const node of open.sort((a, b) => a.window - b.window)) this.host.close(node);
  }

  save(): StoredWindows {
    return {
      devices: storedDevices([...this.devices.values()], this.host.dimension),
      clock: this.clock,
      sweptAt: this.sweptAt,
      readingsSinceSweep: this.readingsSinceSweep,
    };
  }

  restore(saved: StoredWindows): void {
    for (const device of restoredDevices(saved.devices, this.host.dimension)) {
      this.devices.set(device.key, device);
    }
    this.clock = saved.clock;
    this.sweptAt = saved.sweptAt;
    this.readingsSinceSweep = saved.readingsSinceSweep;
  }

  private deviceOf(batch: Batch, row: number): Device {
    const index = batch.keys ? batch.keys.indexes[row] + 1 : 0;
    const key = labelAt(batch.keys, row);
    const recent = index < this.recent.length ? this.recent[index] : undefined;
    if (recent && recent.key === key) return recent;
    let device = this.devices.get(key);
    if (!device) {
      this.host.room.makeRoom(key, this.devices, this.host.openValues, this.evict);
      device = {
        key,
        firstOpen: LONG_AGO,
        open: [],
        heardAt: LONG_AGO,
        leap: -Infinity,
        touched: 0,
        direction: UNDECIDED,
        firstWindow: -Infinity,
      };
      this.devices.set(key, device);
    }
    return (this.recent[index] = device);
  }

  /** A device whose clock ran far ahead, and now agrees with the present, starts afresh. */
  private takesBack(device: Device, time: number): boolean {
    const { timeline, reach } = this.present;
    const ranAhead = device.firstOpen * this.span > timeline.now + reach;
    if (!ranAhead || Math.abs(time - timeline.now) > reach) return false;
    for (const node of device.open.splice(0)) this.host.close(node);
    device.firstOpen = LONG_AGO;
    return true;
  }

  /** A device that has only gone back in time has no late rows. */
  private findDirection(device: Device, window: number): void {
    if (device.firstWindow === -Infinity) device.firstWindow = window;
    const { firstWindow } = device;
    if (window > firstWindow) device.direction = FORWARD;
    else if (window < device.firstOpen || (firstWindow - window) * this.span > this.lateness) {
      device.direction = BACKWARD;
      device.firstOpen = LONG_AGO;
      device.leap = firstWindow * this.span;
    }
  }

  /** Closes the windows that a device has left behind on its way back in time. */
  private retreat(device: Device, time: number): void {
    const { open, leap: before } = device;
    const { span, lateness } = this;
    const first = Math.floor((time - lateness) / span);
    // Its times rise again where the next file begins, or where they never really fell.
    if (Math.floor(before / span) < first) device.direction--;
    else if (Math.floor(before / span) > Math.floor(time / span)) device.direction = BACKWARD;
    while (open[0].window < first) this.host.close(open.shift() as OpenNode);
    // It takes two rows to close a later window, since one may have a wrong clock.
    const last = Math.floor((Math.max(time, before) + lateness) / span);
    while (open[open.length - 1].window > last) this.host.close(open.pop() as OpenNode);
    device.leap = time;
    if (device.direction > BACKWARD - RISES_TO_TURN) return;
    device.direction = FORWARD;
    device.leap = -Infinity;
  }

  private advance(device: Device, time: number): void {
    const firstOpen = Math.floor((time - this.lateness) / this.span);
    const { leap } = device;
    const isConfirmed = Math.abs(time - leap) <= LEAP_WINDOWS * this.span;
    const leaps = firstOpen > device.firstOpen + LEAP_WINDOWS && !isConfirmed;
    const trusted = isConfirmed ? Math.max(time, leap) : leaps ? Math.min(time, leap) : time;
    device.leap = leaps ? time : -Infinity;
    this.closeBefore(device, Math.floor((trusted - this.lateness) / this.span));
  }

  /** The present has gone back, since a wrong clock had set it. */
  private turnBack(now: number): void {
    this.clock = this.sweptAt = now;
    for (const device of this.devices.values()) device.heardAt = Math.min(device.heardAt, now);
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
