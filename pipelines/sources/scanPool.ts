// Lets other threads scan the chunks of a file ahead of the parser. A scan depends only on its
// bytes and its plan, and the parser takes the chunks in order, so no result depends on threads.

import type { Worker } from 'node:worker_threads';
import { ScannedLines } from '../../lib/formats/parser.js';
import type { ScanPlan } from '../../lib/kernels/scanPlan.js';
import { moduleBase64 } from '../../lib/kernels/sharedScanner.generated.js';
import { ScanSlot } from './scanSlot.js';
import { startThread } from './threads.js';
import { MAX_SCAN_BYTES } from '../../lib/kernels/scanMemory.js';

export interface ScanThreadData {
  readonly module: WebAssembly.Module;
  readonly memories: readonly WebAssembly.Memory[];
  /** How many chunks have been offered. */
  readonly turns: Int32Array;
}

type Emit = (input: Uint8Array | ScannedLines) => void;

/** One more thread starts whenever this many chunks were left to the main one. */
const CHUNKS_FOR_A_THREAD = 48;
const MAX_SLOTS = 16;

export class ScanPool {
  private readonly free: ScanSlot[];
  private readonly offered: { slot: ScanSlot; length: number; plan: ScanPlan }[] = [];
  private readonly shared: ScanThreadData;
  private readonly workers: Worker[] = [];
  private leftToUs = 0;

  /**
   * `threads` includes this one. What `emit` gets lasts only for the call. Undefined where threads
   * or their memory are not to be had, as in a bundled program.
   */
  static open(threads: number, emit: Emit): ScanPool | undefined {
    try {
      return new ScanPool(threads, emit);
    } catch {
      return undefined;
    }
  }

  private constructor(
    private readonly threads: number,
    private readonly emit: Emit,
  ) {
    const module = new WebAssembly.Module(Buffer.from(moduleBase64, 'base64'));
    this.free = Array.from(
      { length: Math.min(MAX_SLOTS, 2 * threads + 1) },
      () => new ScanSlot(module),
    );
    const turns = new Int32Array(new SharedArrayBuffer(4));
    this.shared = { module, memories: this.free.map(({ memory }) => memory), turns };
    this.addThread();
  }

  /** A chunk that is read into this needs no copy. */
  get nextInput(): Uint8Array {
    return this.free[0].input;
  }

  /** Takes the next chunk, and the plan that the parser has now, if any. */
  push(chunk: Uint8Array, plan: ScanPlan | undefined): void {
    if (!plan || chunk.length > MAX_SCAN_BYTES) {
      this.flush();
      return this.emit(chunk);
    }
    const { turns } = this.shared;
    const slot = this.free.shift() as ScanSlot;
    if (chunk.buffer !== slot.input.buffer) slot.input.set(chunk);
    slot.offer(chunk.length, plan, turns[0]);
    this.offered.push({ slot, length: chunk.length, plan });
    Atomics.add(turns, 0, 1);
    Atomics.notify(turns, 0);
    if (this.free.length === 0) this.emitOldest();
  }

  flush(): void {
    while (this.offered.length > 0) this.emitOldest();
  }

  close(): void {
    this.offered.length = 0;
    for (const worker of this.workers) void worker.terminate();
  }

  private emitOldest(): void {
    const [{ slot, length, plan }] = this.offered.splice(0, 1);
    if (slot.scan() && ++this.leftToUs % CHUNKS_FOR_A_THREAD === 0) this.addThread();
    const scan = slot.result(plan);
    const [start, end] = slot.lines;
    const lines = slot.input.subarray(start, end);
    this.emit(slot.input.subarray(0, start));
    this.emit(scan && end > start ? new ScannedLines(lines, scan) : lines);
    this.emit(slot.input.subarray(end, length));
    this.free.push(slot);
  }

  private addThread(): void {
    if (this.workers.length + 1 >= this.threads) return;
    const worker = startThread('sources/scanThread.js', this.shared);
    // Whatever a thread leaves undone, this one does.
    worker.on('error', () => undefined).unref();
    this.workers.push(worker);
  }
}
