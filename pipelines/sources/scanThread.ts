// Scans blocks for a `ScanPool` until it is ended.

import { workerData } from 'node:worker_threads';
import { ScanSlot } from './scanSlot.js';

const { buffers, turns } = workerData as { buffers: SharedArrayBuffer[]; turns: Int32Array };
const slots = buffers.map((buffer) => new ScanSlot(buffer));

for (;;) {
  const turn = Atomics.load(turns, 0);
  // The main thread works from the oldest block on, so taking the newest keeps it from waiting.
  const newest = slots.reduce((best, slot) => (slot.waitingTurn > best.waitingTurn ? slot : best));
  if (newest.waitingTurn >= 0) newest.scan();
  else Atomics.wait(turns, 0, turn);
}
