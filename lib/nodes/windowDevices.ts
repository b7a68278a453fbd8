// What is kept of each device whose readings are grouped by time, and its stored form.

import { restoredKeys, restoredNumbers, storedColumn, storedKeys } from './columns.js';
import { OpenNode } from './openNode.js';
import type { StoredDevices, StoredWindows } from './stored.js';

export interface Device {
  key: string | undefined;
  /** Windows before this one are closed. Window n starts at n times the span. */
  firstOpen: number;
  /** In order of time. */
  open: OpenNode[];
  /** The stream's clock when the device was last heard. */
  heardAt: number;
  /** A time far ahead of the device's clock, which only the next reading can confirm; or -∞. */
  leap: number;
  /** The number of its last row in the stream. */
  touched: number;
  /** The way that its times run. Its rows alone decide, since a feed closes windows sooner than a file. */
  direction: number;
  /** The window of its first row, or -∞. The direction is that in which it leaves this one. */
  firstWindow: number;
}

export const UNDECIDED = 0;
export const FORWARD = 1;
/** Newest first, less one for each rise since it last fell. `leap` then holds the time of the last row. */
export const BACKWARD = -1;

export function storedDevices(devices: readonly Device[], dimension: number): StoredDevices {
  return {
    keys: storedKeys(devices.map(({ key }) => key)),
    firstOpen: storedColumn(devices, (device) => device.firstOpen),
    heardAt: storedColumn(devices, (device) => device.heardAt),
    leap: storedColumn(devices, (device) => device.leap),
    touched: storedColumn(devices, (device) => device.touched),
    direction: storedColumn(devices, (device) => device.direction),
    firstWindow: storedColumn(devices, (device) => device.firstWindow),
    openCounts: storedColumn(devices, (device) => device.open.length),
    open: OpenNode.saveAll(
      devices.flatMap(({ open }) => open),
      dimension,
      false,
    ),
  };
}

export function restoredDevices(saved: StoredWindows['devices'], dimension: number): Device[] {
  if (!('openCounts' in saved)) {
    return saved.map(({ key, firstOpen, open, heardAt, leap = -Infinity }) => ({
      key: key ?? undefined,
      firstOpen,
      open: open.map(({ window, draft }) => Object.assign(OpenNode.restore(draft), { window })),
      heardAt,
      leap,
      touched: 0,
      direction: FORWARD,
      firstWindow: -Infinity,
    }));
  }
  const [firstOpen, heardAt, leap, touched, directions, firstWindow, counts] = [
    saved.firstOpen,
    saved.heardAt,
    saved.leap,
    saved.touched,
    saved.direction,
    saved.firstWindow,
    saved.openCounts,
  ].map(restoredNumbers);
  const nodes = OpenNode.restoreAll(saved.open, dimension);
  let next = 0;
  return restoredKeys(saved.keys).map((key, at) => {
    const open = nodes.slice(next, (next += counts[at]));
    for (const node of open) node.key = key;
    return {
      key,
      firstOpen: firstOpen[at],
      open,
      heardAt: heardAt[at],
      leap: leap[at],
      touched: touched[at],
      direction: directions[at],
      firstWindow: firstWindow[at],
    };
  });
}
