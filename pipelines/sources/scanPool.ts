// Lets other threads read and scan a file's chunks ahead of the parser. A scan depends only on its
// bytes and its plan, and the parser takes the chunks in order, so no result depends on threads.

import type { Worker } from 'node:worker_threads';
import { ScannedLines } from '../../lib/formats/parser.js';
import type { ScanPlan } from '../../lib/kernels/scanPlan.js';
import { moduleBase64 } from '../../lib/kernels/sharedScanner.generated.js';
import { CHUNK_BYTES } from './chunks.js';
import { ScanSlot, type FilePlace } from './scanSlot.js';
import { startThread } from './threads.js';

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
  private readonly offered: ScanSlot[] = [];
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

  /** Takes the next chunk, and the plan that the parser has now, if any. */
  push(chunk: Uint8Array, plan: ScanPlan | undefined): void {
    if (!plan || chunk.length > CHUNK_BYTES) {
      this.flush();
      return this.emit(chunk);
    }
    this.offer(chunk, plan);
    if (this.free.length === 0) this.emitOldest();
  }

  /**
   * Emits a file from a position to its end, and yields the length of each chunk after it. The
   * thread that scans a chunk also reads it, so that the bytes stay in its cache.
   */
  *read({ descriptor, position }: FilePlace, plan: () => ScanPlan | undefined): Generator<number> {
    this.flush();
    try {
      for (;;) {
        while (this.free.length > 0) {
          this.offer(
            { descriptor, position: position + this.offered.length * CHUNK_BYTES },
            plan(),
          );
        }
        const length = this.emitOldest();
        if (length === 0) return;
        // The file may have grown since, and then the later chunks do not follow this one.
        if (length < CHUNK_BYTES) this.withdraw();
        position += length;
        yield length;
      }
    } finally {
      this.withdraw();
    }
  }

  flush(): void {
    while (this.offered.length > 0) this.emitOldest();
  }

  close(): void {
    this.withdraw();
    for (const worker of this.workers) void worker.terminate();
  }

  private offer(chunk: Uint8Array | FilePlace, plan: ScanPlan | undefined): void {
    const { turns } = this.shared;
    const slot = this.free.shift() as ScanSlot;
    slot.offer(chunk, plan, turns[0]);
    this.offered.push(slot);
    Atomics.add(turns, 0, 1);
    Atomics.notify(turns, 0);
  }

  private withdraw(): void {
    for (const slot of this.offered) slot.withdraw();
    this.free.push(...this.offered.splice(0));
  }

  /** Gives the length of that chunk. */
  private emitOldest(): number {
    const slot = this.offered.shift() as ScanSlot;
    if (slot.finish() && ++this.leftToUs % CHUNKS_FOR_A_THREAD === 0) this.addThread();
    const { bytes, start, end, scan } = slot.result();
    const lines = bytes.subarray(start, end);
    this.emit(bytes.subarray(0, start));
    this.emit(scan && end > start ? new ScannedLines(lines, scan) : lines);
    this.emit(bytes.subarray(end));
    this.free.push(slot);
    return bytes.length;
  }

  private addThread(): void {
    if (this.workers.length + 1 >= this.threads) return;
    const worker = startThread('sources/scanThread.cjs', this.shared);
    // Whatever a thread leaves undone, this one does.
    worker.on('error', () => undefined).unref();
    this.workers.push(worker);
  }
}
