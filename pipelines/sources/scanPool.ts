// Lets other threads scan the blocks of a file ahead of the parser. A scan depends only on its
// bytes and its plan, and the parser takes the blocks in order, so no result depends on threads.

import type { Worker } from 'node:worker_threads';
import { LF } from '../../lib/formats/lineSplitter.js';
import { ScannedLines } from '../../lib/formats/parser.js';
import { MAX_SCAN_BYTES } from '../../lib/kernels/scanMemory.js';
import type { ScanPlan } from '../../lib/kernels/scanPlan.js';
import { ScanSlot } from './scanSlot.js';
import { startThread } from './threads.js';

/** One more thread starts whenever this many blocks were left to the main one. */
const BLOCKS_FOR_A_THREAD = 48;
const NO_BYTES = new Uint8Array();

export class ScanPool {
  private readonly free: ScanSlot[];
  private readonly buffers: SharedArrayBuffer[];
  private readonly filled: ScanSlot[] = [];
  private readonly turns = new Int32Array(new SharedArrayBuffer(4));
  private readonly workers: Worker[] = [];
  private cutLine: Uint8Array = NO_BYTES;
  private leftToUs = 0;

  /** `threads` includes this one. What `emit` gets lasts only for the call. */
  constructor(
    private readonly threads: number,
    private readonly emit: (input: Uint8Array | ScannedLines) => void,
  ) {
    this.free = Array.from({ length: Math.min(16, 4 * threads) }, () => new ScanSlot());
    this.buffers = this.free.map(({ buffer }) => buffer);
    this.addThread();
  }

  /** Takes the next chunk, and the plan that the parser has now, if any. */
  push(chunk: Uint8Array, plan: ScanPlan | undefined): void {
    if (this.free.length === 0 && this.filled.length > 0) this.emitOldest();
    const end = chunk.lastIndexOf(LF) + 1;
    const fits = plan && end > 0 && this.cutLine.length + end <= MAX_SCAN_BYTES;
    const slot = fits && this.free.pop();
    if (!slot) {
      this.flush();
      return this.emit(chunk);
    }
    slot.fill([this.cutLine, chunk.subarray(0, end)], plan, this.turns[0]);
    this.cutLine = new Uint8Array(chunk.subarray(end));
    this.filled.push(slot);
    Atomics.add(this.turns, 0, 1);
    Atomics.notify(this.turns, 0);
  }

  flush(): void {
    while (this.filled.length > 0) this.emitOldest();
    if (this.cutLine.length > 0) this.emit(this.cutLine);
    this.cutLine = NO_BYTES;
  }

  close(): void {
    for (const worker of this.workers) void worker.terminate();
  }

  private emitOldest(): void {
    const slot = this.filled.shift() as ScanSlot;
    const scan = slot.take();
    if (scan === 'stuck') return this.emit(slot.lines);
    this.emit(scan ? new ScannedLines(slot.lines, scan) : slot.lines);
    this.free.push(slot);
    if (!scan && ++this.leftToUs % BLOCKS_FOR_A_THREAD === 0) this.addThread();
  }

  /** Where no thread can start, as in a bundled program, this one does all the work. */
  private addThread(): void {
    if (this.workers.length + 1 >= this.threads) return;
    try {
      const worker = startThread('sources/scanThread.js', {
        buffers: this.buffers,
        turns: this.turns,
      });
      worker.on('error', () => undefined).unref();
      this.workers.push(worker);
    } catch {
      this.leftToUs = -Infinity;
    }
  }
}
