// Memory that threads share, for one block of lines: its bytes, its plan, and what was found.

import { INPUT, MAX_SCAN_BYTES, PLAN } from '../../lib/kernels/scanMemory.js';
import { Scan, withScan } from '../../lib/kernels/scanner.js';
import type { ScanPlan } from '../../lib/kernels/scanPlan.js';

// The slot's own integers, which lie before the scanner's results.
const [STATE, TURN, INPUT_BYTES, PLAN_LENGTH] = [0, 1, 2, 3];
const [EMPTY, FILLED, SCANNING, SCANNED] = [0, 1, 2, 3];
/** A thread that takes longer than this over a block has died. */
const PATIENCE_MS = 10_000;

export class ScanSlot {
  private readonly head: Int32Array;

  constructor(readonly buffer = new SharedArrayBuffer(INPUT + MAX_SCAN_BYTES)) {
    this.head = new Int32Array(buffer, 0, 4);
  }

  get lines(): Uint8Array {
    return new Uint8Array(this.buffer, INPUT, this.head[INPUT_BYTES]);
  }

  /** The block's place in the stream if it waits to be scanned, and otherwise -1. */
  get waitingTurn(): number {
    return Atomics.load(this.head, STATE) === FILLED ? this.head[TURN] : -1;
  }

  /** The pieces make whole lines, of at most `MAX_SCAN_BYTES`. */
  fill(pieces: readonly Uint8Array[], plan: ScanPlan, turn: number): void {
    const { buffer, head } = this;
    head[INPUT_BYTES] = 0;
    for (const piece of pieces) {
      new Uint8Array(buffer, INPUT + head[INPUT_BYTES]).set(piece);
      head[INPUT_BYTES] += piece.length;
    }
    new Int32Array(buffer, PLAN).set(plan);
    head[PLAN_LENGTH] = plan.length;
    head[TURN] = turn;
    Atomics.store(head, STATE, FILLED);
  }

  /** In a scanning thread. Does nothing if another thread has taken the block. */
  scan(): void {
    const { head } = this;
    if (Atomics.compareExchange(head, STATE, FILLED, SCANNING) !== FILLED) return;
    const isScanned = withScan(this.lines, this.plan, (scan) => (scan.copyTo(this.buffer), true));
    Atomics.store(head, STATE, isScanned ? SCANNED : EMPTY);
    Atomics.notify(head, STATE);
  }

  /** Takes the block back, with its scan if a thread has begun one. A `'stuck'` slot is lost. */
  take(): Scan | undefined | 'stuck' {
    const { head } = this;
    if (Atomics.compareExchange(head, STATE, FILLED, EMPTY) === FILLED) return undefined;
    if (Atomics.wait(head, STATE, SCANNING, PATIENCE_MS) === 'timed-out') return 'stuck';
    return Atomics.load(head, STATE) === SCANNED ? new Scan(this.plan, this.buffer) : undefined;
  }

  private get plan(): ScanPlan {
    return new Int32Array(this.buffer, PLAN, this.head[PLAN_LENGTH]);
  }
}
