// Finds the rows that do nothing but join the newest window of their device. Most rows of a fleet
// do, and short loops over many of them are several times faster than the whole rule for each.

import type { Batch } from '../model/batch.js';
import { MAX_REALIZATIONS } from '../model/limits.js';
import type { DeviceNumbers } from './clock/calmRows.js';
import type { OpenNodes } from './openNodes.js';
import { NONE } from './slots.js';
import { FORWARD, type Device, type WindowDevices } from './windowDevices.js';

const MAX_ROWS = 1024;
/** In milliseconds. Rows so near the edge of a window go the long way, where rounding is decided. */
const MARGIN = 1 / 16;

export class SteadyRows implements DeviceNumbers {
  /** The device and the node of each row that was found. */
  readonly ofRows = new Int32Array(MAX_ROWS);
  private readonly foundNodes = new Int32Array(MAX_ROWS);

  constructor(
    private readonly span: number,
    private readonly lateness: number,
    private readonly devices: WindowDevices,
    private readonly nodes: OpenNodes,
  ) {}

  of(key: string | null): Device {
    return this.devices.byKey.get(key ?? undefined) ?? NONE;
  }

  /** Works out which times are steady for a device, after one of its rows went the long way. */
  expect(device: Device): void {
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

  /** Gives the end of the steady rows from `from` on whose times are before `until`. */
  find({ keys, times }: Batch, from: number, to: number, until: number): number {
    if (!times) return from;
    const { devices, foundNodes, ofRows } = this;
    const { newest, steadyFrom, steadyTo } = devices;
    const { counts } = this.nodes;
    const count = Math.min(to - from, MAX_ROWS);
    for (let index = 0; index < count; index++) {
      const time = times[from + index];
      const device = devices.at(keys, from + index);
      const isSteady = device !== NONE && time <= steadyTo[device] && time >= steadyFrom[device];
      if (!isSteady || time >= until) return from + index;
      const node = newest[device];
      if (counts[node] > MAX_REALIZATIONS - MAX_ROWS) return from + index;
      foundNodes[index] = node;
      ofRows[index] = device;
    }
    return from + count;
  }

  /** Adds the first of the rows found. `item` numbers the first. Gives the stream's clock after them. */
  add(batch: Batch, from: number, to: number, item: number, clock: number): number {
    const { ofRows } = this;
    const { touched, heardAt } = this.devices;
    const times = batch.times as ArrayLike<number>;
    this.nodes.add(this.foundNodes, batch, from, to, item);
    // Without the plus sign, the engine would box the number anew for each row.
    let now = +clock;
    for (let row = from; row < to; row++) {
      const device = ofRows[row - from];
      if (times[row] > now) now = times[row];
      touched[device] = item + (row - from);
      heardAt[device] = now;
    }
    return now;
  }
}
