// Groups readings by spans of event time.

import { labelAt, type Batch } from '../model/batch.js';
import { LEAP_WINDOWS } from './clock/limits.js';
import type { Present } from './clock/present.js';
import { takeOut, type MainGrouping, type NodeTest } from './grouping.js';
import type { NodeMaker } from './nodeMaker.js';
import type { OpenNode, OpenNodes } from './openNodes.js';
import { NONE } from './slots.js';
import type { StoredWindows } from './stored.js';
import {
  BACKWARD,
  FORWARD,
  LONG_AGO,
  UNDECIDED,
  WindowDevices,
  type Device,
} from './windowDevices.js';

/** A device that ran backward runs forward once it has risen past so many windows in a row. */
const RISES_TO_TURN = 8;
/** In milliseconds. Rows so near the edge of a window go the long way, where rounding is decided. */
const MARGIN = 1 / 16;

/**
 * The readings of one key in one span of event time make a node. Each key has its own watermark,
 * so a file may be sorted by device, and one wrong clock makes no other device late.
 */
export class WindowGrouping implements MainGrouping<StoredWindows> {
  private readonly nodes: OpenNodes;
  private readonly devices: WindowDevices;
  /** The present as of the last row, by which silence is measured. */
  private clock = LONG_AGO;
  private sweptAt = LONG_AGO;
  private readingsSinceSweep = 0;
  private readonly touched = (slot: number): number => this.devices.touched[slot];

  /** For a device that has left `byKey`. */
  private readonly evict = (device: Device): void => {
    this.closeAll(device);
    this.devices.release(device);
  };

  constructor(
    private readonly span: number,
    private readonly lateness: number,
    private readonly live: boolean,
    private readonly present: Pick<Present<never>, 'timeline' | 'reach'>,
    private readonly maker: NodeMaker,
  ) {
    this.nodes = maker.nodes;
    this.devices = new WindowDevices(maker.nodes);
  }

  add(batch: Batch, row: number, now = this.present.timeline.now): void {
    const { devices, nodes, maker } = this;
    const time = batch.times ? batch.times[row] : NaN;
    if (Number.isNaN(time)) {
      return maker.refuse('a time window needs readings that have a time', batch, row);
    }
    const device = this.deviceOf(batch, row);
    const window = Math.floor(time / this.span);
    devices.steadyTo[device] = -Infinity;
    if (devices.direction[device] === UNDECIDED) this.findDirection(device, window);
    if (window < devices.firstOpen[device] && !this.takesBack(device, time, now)) {
      return maker.refuse('it came after its time window had closed', batch, row, 'late');
    }
    let earlier = devices.newest[device];
    while (earlier !== NONE && nodes.windows[earlier] > window) earlier = devices.earlier[earlier];
    const isNew = earlier === NONE || nodes.windows[earlier] < window;
    const node = isNew ? nodes.open(labelAt(batch.keys, row)) : earlier;
    if (!maker.add(node, batch, row)) return;
    if (isNew) {
      nodes.windows[node] = window;
      devices.insert(device, node, earlier);
    }
    devices.touched[device] = nodes.touched[node];
    if (devices.direction[device] <= BACKWARD) this.retreat(device, time);
    else this.advance(device, time);
    this.findSteadyTimes(device);
    if (now > this.clock) this.clock = now;
    else if (now < this.clock - this.present.reach) this.turnBack(now);
    devices.heardAt[device] = this.clock;
    if (this.live) this.sweep();
  }

  addCalm(batch: Batch, from: number, to: number, now: number): void {
    const { maker } = this;
    const times = batch.times as ArrayLike<number>;
    for (let row = from; row < to && maker.isSinkOpen; row++) {
      if (now === this.clock) {
        row = this.addSteady(batch, row, to);
        if (row === to) return;
        now = this.clock;
      }
      maker.items++;
      this.add(batch, row, (now = Math.max(now, times[row])));
    }
  }

  remove(isChosen: NodeTest): OpenNode[] {
    const { devices } = this;
    return [...devices.byKey.values()].flatMap((device) =>
      devices
        .nodesOf(device)
        .filter(isChosen)
        .map((node) => devices.without(device, node)),
    );
  }

  finish(): void {
    const { byKey } = this.devices;
    const open = this.remove(() => true);
    takeOut(byKey, () => true).forEach(this.evict);
    const { windows } = this.nodes;
    for (const node of open.sort((a, b) => windows[a] - windows[b])) this.maker.close(node);
  }

  save(): StoredWindows {
    const { clock, sweptAt, readingsSinceSweep } = this;
    return { devices: this.devices.save(), clock, sweptAt, readingsSinceSweep };
  }

  restore(saved: StoredWindows): void {
    this.devices.restore(saved.devices);
    this.clock = saved.clock;
    this.sweptAt = saved.sweptAt;
    this.readingsSinceSweep = saved.readingsSinceSweep;
  }

  private deviceOf({ keys }: Batch, row: number): Device {
    const { devices, maker } = this;
    const known = devices.byKey.at(keys, row);
    if (known !== NONE) return known;
    const key = labelAt(keys, row);
    maker.room.makeRoom(key, devices.byKey, this.touched, this.nodes.valueCount, this.evict);
    return devices.create(key);
  }

  /** Takes the rows that do nothing but join their device's newest node, and gives the next. */
  private addSteady(batch: Batch, from: number, to: number): number {
    const { nodes, maker } = this;
    const { byKey, newest, steadyFrom, steadyTo, touched, heardAt } = this.devices;
    const times = batch.times as ArrayLike<number>;
    const sweepsAt = this.live ? this.sweptAt + this.span / 4 : Infinity;
    // Without the plus sign, the engine would box the number anew for each row.
    let now = +this.clock;
    let row = from;
    for (let item = maker.items + 1; row < to && now < sweepsAt; row++, item++) {
      const time = times[row];
      const device = byKey.hintedAt(batch.keys, row);
      if (device === NONE || time < steadyFrom[device] || time > steadyTo[device]) break;
      const node = newest[device];
      if (time >= sweepsAt || !nodes.rows.hasRoom(node)) break;
      nodes.add(node, batch, row, item);
      touched[device] = item;
      heardAt[device] = now = time > now ? time : now;
    }
    this.clock = now;
    if (this.live) this.readingsSinceSweep += row - from;
    maker.countRows(row - from);
    return row;
  }

  /** Works out the times for which `add` would do no more than `addSteady` does. */
  private findSteadyTimes(device: Device): void {
    const { span, lateness, devices } = this;
    const node = devices.newest[device];
    if (node === NONE || devices.direction[device] !== FORWARD) return;
    if (devices.leap[device] > -Infinity) return;
    const window = this.nodes.windows[node];
    const firstOpen = devices.firstOpen[device];
    const first = window * span;
    const last = Math.min(first + span, (firstOpen + 1) * span + lateness) - MARGIN;
    // Both rules rise with the time, so what holds for the ends holds between them.
    if (Math.floor(first / span) !== window || Math.floor(last / span) !== window) return;
    if (Math.floor((last - lateness) / span) > firstOpen) return;
    devices.steadyFrom[device] = first;
    devices.steadyTo[device] = last;
  }

  /** A device whose clock ran far ahead, and now agrees with the present, starts afresh. */
  private takesBack(device: Device, time: number, now: number): boolean {
    const { reach } = this.present;
    const ranAhead = this.devices.firstOpen[device] * this.span > now + reach;
    if (!ranAhead || Math.abs(time - now) > reach) return false;
    this.closeAll(device);
    this.devices.firstOpen[device] = LONG_AGO;
    return true;
  }

  /** A device that has only gone back in time has no late rows. */
  private findDirection(device: Device, window: number): void {
    const { firstWindow, firstOpen, direction, leap } = this.devices;
    if (firstWindow[device] === -Infinity) firstWindow[device] = window;
    const first = firstWindow[device];
    if (window > first) direction[device] = FORWARD;
    else if (window < firstOpen[device] || (first - window) * this.span > this.lateness) {
      direction[device] = BACKWARD;
      firstOpen[device] = LONG_AGO;
      leap[device] = first * this.span;
    }
  }

  /** Closes the windows that a device has left behind on its way back in time. */
  private retreat(device: Device, time: number): void {
    const { devices, span, lateness } = this;
    const before = devices.leap[device];
    const first = Math.floor((time - lateness) / span);
    // Its times rise again where the next file begins, or where they never really fell.
    if (Math.floor(before / span) < first) devices.direction[device]--;
    else if (Math.floor(before / span) > Math.floor(time / span)) {
      devices.direction[device] = BACKWARD;
    }
    this.closeBefore(device, first);
    // It takes two rows to close a later window, since one may have a wrong clock.
    const last = Math.floor((Math.max(time, before) + lateness) / span);
    while (this.nodes.windows[devices.newest[device]] > last) {
      this.maker.close(devices.without(device, devices.newest[device]));
    }
    devices.leap[device] = time;
    if (devices.direction[device] > BACKWARD - RISES_TO_TURN) return;
    devices.direction[device] = FORWARD;
    devices.leap[device] = -Infinity;
  }

  private advance(device: Device, time: number): void {
    const { devices, span, lateness } = this;
    const firstOpen = devices.firstOpen[device];
    const leap = devices.leap[device];
    let window = Math.floor((time - lateness) / span);
    if (leap > -Infinity || window > firstOpen + LEAP_WINDOWS) {
      const isConfirmed = Math.abs(time - leap) <= LEAP_WINDOWS * span;
      const leaps = window > firstOpen + LEAP_WINDOWS && !isConfirmed;
      const trusted = isConfirmed ? Math.max(time, leap) : leaps ? Math.min(time, leap) : time;
      devices.leap[device] = leaps ? time : -Infinity;
      window = Math.floor((trusted - lateness) / span);
    }
    if (window <= firstOpen) return;
    devices.firstOpen[device] = window;
    this.closeBefore(device, window);
  }

  /** The present has gone back, since a wrong clock had set it. */
  private turnBack(now: number): void {
    const { byKey, heardAt } = this.devices;
    this.clock = this.sweptAt = now;
    for (const device of byKey.values()) heardAt[device] = Math.min(heardAt[device], now);
  }

  private closeBefore(device: Device, window: number): void {
    const { devices, nodes } = this;
    while (devices.oldest[device] !== NONE && nodes.windows[devices.oldest[device]] < window) {
      this.maker.close(devices.without(device, devices.oldest[device]));
    }
  }

  private closeAll(device: Device): void {
    this.closeBefore(device, Infinity);
  }

  /** Closes the windows of silent devices, rarely enough to cost little for each reading. */
  private sweep(): void {
    const { devices } = this;
    if (++this.readingsSinceSweep * 64 < devices.byKey.size) return;
    if (this.clock <= this.sweptAt || this.clock < this.sweptAt + this.span / 4) return;
    this.sweptAt = this.clock;
    this.readingsSinceSweep = 0;
    for (const [key, device] of devices.byKey) {
      const silence = this.clock - devices.heardAt[device];
      if (silence < this.span + this.lateness) continue;
      // Its watermark stays, so that no row is late on a feed that would not be in a file.
      if (devices.oldest[device] !== NONE) this.closeAll(device);
      else if (silence > LEAP_WINDOWS * (this.span + this.lateness)) {
        devices.byKey.delete(key);
        this.evict(device);
      }
    }
  }
}
