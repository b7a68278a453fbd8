// The table of devices whose readings are grouped by time, and its stored form.

import { restoredKeys, restoredNumbers, storedColumn, storedKeys } from './columns.js';
import { KeySlots } from './keySlots.js';
import type { OpenNode, OpenNodes } from './openNodes.js';
import { lengthened, NONE, Slots } from './slots.js';
import type { StoredDevices, StoredNumbers, StoredWindows } from './stored.js';
import { restoredNodes, restoredOldNode, storedNodes } from './storedNodes.js';

/** A device's index in the table. */
export type Device = number;

export const LONG_AGO = -Number.MAX_VALUE;
export const UNDECIDED = 0;
export const FORWARD = 1;
/** Newest first, less one for each rise since it last fell. `leap` then holds the time of the last row. */
export const BACKWARD = -1;

const COLUMNS = ['firstOpen', 'heardAt', 'leap', 'touched', 'direction', 'firstWindow'] as const;

export class WindowDevices {
  readonly byKey = new KeySlots();
  /** Windows before this one are closed. Window n starts at n times the span. */
  firstOpen = new Float64Array(0);
  /** The stream's clock when the device was last heard. */
  heardAt = new Float64Array(0);
  /** A time far ahead of the device's clock, which only the next reading can confirm; or -∞. */
  leap = new Float64Array(0);
  /** The number of its last row in the stream. */
  touched = new Float64Array(0);
  /** The way that its times run. Its rows alone decide, since a feed closes windows sooner than a file. */
  direction = new Float64Array(0);
  /** The window of its first row, or -∞. The direction is that in which it leaves this one. */
  firstWindow = new Float64Array(0);
  /** Rows with times from one to the other do nothing but join the newest node. Not stored. */
  steadyFrom = new Float64Array(0);
  steadyTo = new Float64Array(0);
  /** A device's open nodes form a list in order of time. These are its ends. */
  oldest = new Int32Array(0);
  newest = new Int32Array(0);
  /** By node, its neighbors in that list. */
  earlier = new Int32Array(0);
  private later = new Int32Array(0);

  private readonly slots = new Slots((capacity) => {
    for (const name of COLUMNS) this[name] = lengthened(this[name], capacity);
    this.steadyFrom = lengthened(this.steadyFrom, capacity);
    this.steadyTo = lengthened(this.steadyTo, capacity);
    this.oldest = lengthened(this.oldest, capacity);
    this.newest = lengthened(this.newest, capacity);
  });

  constructor(private readonly nodes: OpenNodes) {}

  create(key: string | undefined): Device {
    const device = this.slots.claim();
    this.firstOpen[device] = this.heardAt[device] = LONG_AGO;
    this.leap[device] = this.firstWindow[device] = this.steadyTo[device] = -Infinity;
    this.touched[device] = 0;
    this.direction[device] = UNDECIDED;
    this.oldest[device] = this.newest[device] = NONE;
    this.byKey.set(key, device);
    return device;
  }

  /** For a device without nodes that has left `byKey`. */
  release(device: Device): void {
    this.slots.release(device);
  }

  /** Puts a node into the device's list after `earlier`, or first if that is `NONE`. */
  insert(device: Device, node: OpenNode, earlier: OpenNode): void {
    if (node >= this.later.length) {
      this.earlier = lengthened(this.earlier, this.nodes.counts.length);
      this.later = lengthened(this.later, this.nodes.counts.length);
    }
    const later = earlier === NONE ? this.oldest[device] : this.later[earlier];
    this.link(device, earlier, node);
    this.link(device, node, later);
  }

  /** Takes a node out of the device's list, and gives it. */
  without(device: Device, node: OpenNode): OpenNode {
    this.steadyTo[device] = -Infinity;
    this.link(device, this.earlier[node], this.later[node]);
    return node;
  }

  nodesOf(device: Device): OpenNode[] {
    const nodes: OpenNode[] = [];
    for (let node = this.oldest[device]; node !== NONE; node = this.later[node]) nodes.push(node);
    return nodes;
  }

  save(): StoredDevices {
    const devices = [...this.byKey.values()];
    const column = (all: Float64Array): StoredNumbers =>
      storedColumn(devices, (device) => all[device]);
    return {
      keys: storedKeys(Array.from(this.byKey, ([key]) => key)),
      firstOpen: column(this.firstOpen),
      heardAt: column(this.heardAt),
      leap: column(this.leap),
      touched: column(this.touched),
      direction: column(this.direction),
      firstWindow: column(this.firstWindow),
      openCounts: storedColumn(devices, (device) => this.nodesOf(device).length),
      open: storedNodes(
        this.nodes,
        devices.flatMap((device) => this.nodesOf(device)),
        false,
      ),
    };
  }

  restore(saved: StoredWindows['devices']): void {
    if (!('openCounts' in saved)) return this.restoreOld(saved);
    const columns = COLUMNS.map((name) => restoredNumbers(saved[name]));
    const counts = restoredNumbers(saved.openCounts);
    const nodes = restoredNodes(this.nodes, saved.open);
    let next = 0;
    restoredKeys(saved.keys).forEach((key, at) => {
      const device = this.create(key);
      COLUMNS.forEach((name, column) => (this[name][device] = columns[column][at]));
      for (const node of nodes.slice(next, (next += counts[at]))) {
        this.nodes.keys[node] = key;
        this.insert(device, node, this.newest[device]);
      }
    });
  }

  /** From version 1. */
  private restoreOld(saved: Exclude<StoredWindows['devices'], StoredDevices>): void {
    for (const { key, firstOpen, open, heardAt, leap = -Infinity } of saved) {
      const device = this.create(key ?? undefined);
      this.firstOpen[device] = firstOpen;
      this.heardAt[device] = heardAt;
      this.leap[device] = leap;
      this.direction[device] = FORWARD;
      for (const { window, draft } of open) {
        const node = restoredOldNode(this.nodes, draft);
        this.nodes.windows[node] = window;
        this.insert(device, node, this.newest[device]);
      }
    }
  }

  private link(device: Device, earlier: OpenNode, later: OpenNode): void {
    if (earlier === NONE) this.oldest[device] = later;
    else this.later[earlier] = later;
    if (later === NONE) this.newest[device] = earlier;
    else this.earlier[later] = earlier;
  }
}
