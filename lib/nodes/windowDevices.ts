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
  /** The way that its times run. It is forward for good once that has closed a window. */
  direction: number;
}

export const UNDECIDED = 0;
export const FORWARD = 1;
/** Newest first, less one for each rise since it last fell. `leap` then holds the time of the last row. */
export const BACKWARD = -1;

/** Whether each window so far lay before the last, as in a file that runs newest first. */
export function hasOnlyFallen({ direction, open }: Device): boolean {
  if (direction !== UNDECIDED || open.length === 0) return false;
  return open.every((node, at) => at === 0 || node.touched < open[at - 1].touched);
}

export function storedDevices(devices: readonly Device[], dimension: number): StoredDevices {
  return {
    keys: storedKeys(devices.map(({ key }) => key)),
    firstOpen: storedColumn(devices, (device) => device.firstOpen),
    heardAt: storedColumn(devices, (device) => device.heardAt),
    leap: storedColumn(devices, (device) => device.leap),
    touched: storedColumn(devices, (device) => device.touched),
    direction: storedColumn(devices, (device) => device.direction),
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
    }));
  }
  const [firstOpen, heardAt, leap, touched, counts] = [
    saved.firstOpen,
    saved.heardAt,
    saved.leap,
    saved.touched,
    saved.openCounts,
  ].map(restoredNumbers);
  const directions = restoredNumbers(saved.direction ?? { length: counts.length, each: FORWARD });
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
    };
  });
}
