// Reads and scans chunks for a `ScanPool` until it is ended.

import { workerData } from 'node:worker_threads';
import type { ScanThreadData } from './scanPool.js';
import { ScanSlot } from './scanSlot.js';

const { module, memories, turns } = workerData as ScanThreadData;
const slots = memories.map((memory) => new ScanSlot(module, memory));

for (;;) {
  const turn = Atomics.load(turns, 0);
  // The main thread works from the oldest chunk on, so taking the newest keeps it from waiting.
  const newest = slots.reduce((best, slot) => (slot.waitingTurn > best.waitingTurn ? slot : best));
  if (newest.waitingTurn >= 0) newest.work();
  else Atomics.wait(turns, 0, turn);
}
