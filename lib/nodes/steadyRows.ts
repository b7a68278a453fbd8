// Finds the rows that do nothing but join the newest window of their device. Most rows of a fleet
// do, and short loops over many of them are several times faster than the whole rule for each.

import type { Batch } from '../model/batch.js';
import { MAX_REALIZATIONS } from '../model/limits.js';
import type { OpenNodes } from './openNodes.js';
import { NONE } from './slots.js';
import { FORWARD, type WindowDevices } from './windowDevices.js';

const MAX_ROWS = 1024;

export class SteadyRows {
  /** Of each row that was found. */
  private readonly foundNodes = new Int32Array(MAX_ROWS);
  private readonly foundDevices = new Int32Array(MAX_ROWS);

  constructor(
    private readonly span: number,
    private readonly lateness: number,
    private readonly devices: WindowDevices,
    private readonly nodes: OpenNodes,
  ) {}

  /** Gives the end of the steady rows from `from` on whose times are before `until`. */
  find({ keys, times }: Batch, from: number, to: number, until: number): number {
    if (!times) return from;
    const { span, lateness, devices, foundNodes, foundDevices } = this;
    const { newest, firstOpen, leap, direction } = devices;
    const { windows, counts } = this.nodes;
    const end = Math.min(to, from + MAX_ROWS);
    for (let row = from; row < end; row++) {
      const time = times[row];
      const device = devices.at(keys, row);
      const node = device === NONE ? NONE : newest[device];
      if (node === NONE || windows[node] !== Math.floor(time / span) || time >= until) return row;
      if (direction[device] !== FORWARD || leap[device] > -Infinity) return row;
      if (Math.floor((time - lateness) / span) > firstOpen[device]) return row;
      if (counts[node] > MAX_REALIZATIONS - MAX_ROWS) return row;
      foundNodes[row - from] = node;
      foundDevices[row - from] = device;
    }
    return end;
  }

  /** Adds the first of the rows found. `item` numbers the first. Gives the stream's clock after them. */
  add(batch: Batch, from: number, to: number, item: number, clock: number): number {
    const { touched, heardAt } = this.devices;
    const times = batch.times as ArrayLike<number>;
    this.nodes.add(this.foundNodes, batch, from, to, item);
    for (let row = from; row < to; row++) {
      const device = this.foundDevices[row - from];
      if (times[row] > clock) clock = times[row];
      touched[device] = item++;
      heardAt[device] = clock;
    }
    return clock;
  }
}
