// Memory that threads share, in which one chunk of a file is read, scanned and parsed in place.

import { readSync } from 'node:fs';
import { LF } from '../../lib/formats/lineSplitter.js';
import { INPUT, PLAN, SCAN_MEMORY_PAGES } from '../../lib/kernels/scanMemory.js';
import { Scan, type ScannerExports } from '../../lib/kernels/scanner.js';
import type { ScanPlan } from '../../lib/kernels/scanPlan.js';
import { CHUNK_BYTES } from './chunks.js';

/** Where a chunk lies that is still to be read. */
export interface FilePlace {
  readonly descriptor: number;
  readonly position: number;
}

// The slot's own numbers, which lie where the scanner keeps nothing.
const [POSITION_AT, HEAD_AT] = [56, 64];
const [STATE, TURN, DESCRIPTOR, HAS_PLAN, LENGTH, LINES_START, LINES_END] = [0, 1, 2, 3, 4, 5, 6];
const [DONE, WAITING, WORKING] = [0, 1, 2];
const IN_MEMORY = -1;

export class ScanSlot {
  private readonly input: Buffer;
  private readonly head: Int32Array;
  private readonly position: Float64Array;
  private plan: ScanPlan | undefined;
  private scanner: ScannerExports | undefined;

  constructor(
    private readonly module: WebAssembly.Module,
    readonly memory = new WebAssembly.Memory({
      initial: SCAN_MEMORY_PAGES,
      maximum: SCAN_MEMORY_PAGES,
      shared: true,
    }),
  ) {
    this.input = Buffer.from(memory.buffer, INPUT, CHUNK_BYTES);
    this.head = new Int32Array(memory.buffer, HEAD_AT, LINES_END + 1);
    this.position = new Float64Array(memory.buffer, POSITION_AT, 1);
  }

  /** The chunk's place in the stream if it waits for a thread, and otherwise -1. */
  get waitingTurn(): number {
    return Atomics.load(this.head, STATE) === WAITING ? this.head[TURN] : -1;
  }

  /** Leaves a chunk of at most `CHUNK_BYTES` to any thread. Without a plan it is only read. */
  offer(chunk: Uint8Array | FilePlace, plan: ScanPlan | undefined, turn: number): void {
    const { head } = this;
    if ('descriptor' in chunk) {
      head[DESCRIPTOR] = chunk.descriptor;
      this.position[0] = chunk.position;
    } else {
      head[DESCRIPTOR] = IN_MEMORY;
      head[LENGTH] = chunk.length;
      this.input.set(chunk);
    }
    this.plan = plan;
    if (plan) new Int32Array(this.memory.buffer, PLAN).set(plan);
    head[HAS_PLAN] = Number(plan !== undefined);
    head[TURN] = turn;
    Atomics.store(head, STATE, WAITING);
  }

  /** Gives false if another thread has begun. After a failure the chunk waits again. */
  work(): boolean {
    const { head, module, memory } = this;
    this.scanner ??= new WebAssembly.Instance(module, { env: { memory } })
      .exports as ScannerExports;
    if (Atomics.compareExchange(head, STATE, WAITING, WORKING) !== WAITING) return false;
    try {
      if (head[DESCRIPTOR] !== IN_MEMORY) {
        head[LENGTH] = readSync(head[DESCRIPTOR], this.input, 0, CHUNK_BYTES, this.position[0]);
      }
      const chunk = this.input.subarray(0, head[LENGTH]);
      head[LINES_START] = chunk.indexOf(LF) + 1;
      head[LINES_END] = chunk.lastIndexOf(LF) + 1;
      if (head[HAS_PLAN]) this.scanner.scan(head[LINES_START], head[LINES_END]);
      Atomics.store(head, STATE, DONE);
    } finally {
      Atomics.compareExchange(head, STATE, WORKING, WAITING);
      Atomics.notify(head, STATE);
    }
    return true;
  }

  /** Waits for the thread that has the chunk, or else does its work. Tells whether it did. */
  finish(): boolean {
    for (;;) {
      Atomics.wait(this.head, STATE, WORKING);
      if (Atomics.load(this.head, STATE) === DONE) return false;
      if (this.work()) return true;
    }
  }

  /** Takes the offer back. */
  withdraw(): void {
    while (Atomics.compareExchange(this.head, STATE, WAITING, DONE) === WORKING) {
      Atomics.wait(this.head, STATE, WORKING);
    }
  }

  /** Of a finished chunk: its bytes, where its whole lines begin and end, and their scan. */
  result(): { bytes: Uint8Array; start: number; end: number; scan: Scan | undefined } {
    const { head, plan, memory } = this;
    const bytes = new Uint8Array(memory.buffer, INPUT, head[LENGTH]);
    const scan = plan && new Scan(plan, memory.buffer);
    return { bytes, start: head[LINES_START], end: head[LINES_END], scan };
  }
}
