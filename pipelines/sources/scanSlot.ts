// Memory that threads share, in which one chunk of a file is read, scanned and parsed in place.

import { LF } from '../../lib/formats/lineSplitter.js';
import { INPUT, MAX_SCAN_BYTES, PLAN, SCAN_MEMORY_PAGES } from '../../lib/kernels/scanMemory.js';
import { Scan, type ScannerExports } from '../../lib/kernels/scanner.js';
import type { ScanPlan } from '../../lib/kernels/scanPlan.js';

// The slot's own integers, which lie where the scanner keeps nothing.
const HEAD_AT = 64;
const [STATE, TURN, LINES_START, LINES_END] = [0, 1, 2, 3];
const [TAKEN, WAITING, SCANNING, SCANNED] = [0, 1, 2, 3];

export class ScanSlot {
  /** Where the chunk goes. */
  readonly input: Uint8Array;
  private readonly head: Int32Array;
  private scanner: ScannerExports | undefined;

  constructor(
    private readonly module: WebAssembly.Module,
    readonly memory = new WebAssembly.Memory({
      initial: SCAN_MEMORY_PAGES,
      maximum: SCAN_MEMORY_PAGES,
      shared: true,
    }),
  ) {
    this.input = new Uint8Array(memory.buffer, INPUT, MAX_SCAN_BYTES);
    this.head = new Int32Array(memory.buffer, HEAD_AT, 4);
  }

  /** The chunk's place in the stream if it waits to be scanned, and otherwise -1. */
  get waitingTurn(): number {
    return Atomics.load(this.head, STATE) === WAITING ? this.head[TURN] : -1;
  }

  /** Where the chunk's whole lines begin and end. */
  get lines(): [start: number, end: number] {
    return [this.head[LINES_START], this.head[LINES_END]];
  }

  /** Leaves the first `length` bytes of the input to any thread. */
  offer(length: number, plan: ScanPlan, turn: number): void {
    const { head } = this;
    const chunk = this.input.subarray(0, length);
    head[LINES_START] = chunk.indexOf(LF) + 1;
    head[LINES_END] = chunk.lastIndexOf(LF) + 1;
    head[TURN] = turn;
    new Int32Array(this.memory.buffer, PLAN).set(plan);
    Atomics.store(head, STATE, WAITING);
  }

  /** Gives false if another thread has begun. */
  scan(): boolean {
    const { head, module, memory } = this;
    this.scanner ??= new WebAssembly.Instance(module, { env: { memory } })
      .exports as ScannerExports;
    if (Atomics.compareExchange(head, STATE, WAITING, SCANNING) !== WAITING) return false;
    try {
      this.scanner.scan(...this.lines);
      Atomics.store(head, STATE, SCANNED);
    } finally {
      Atomics.compareExchange(head, STATE, SCANNING, TAKEN);
      Atomics.notify(head, STATE);
    }
    return true;
  }

  /** Waits for the thread that has begun the scan. Undefined if that thread failed. */
  result(plan: ScanPlan): Scan | undefined {
    Atomics.wait(this.head, STATE, SCANNING);
    const isScanned = Atomics.exchange(this.head, STATE, TAKEN) === SCANNED;
    return isScanned ? new Scan(plan, this.memory.buffer) : undefined;
  }
}
