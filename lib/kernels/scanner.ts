// Reads the ordinary lines of a block at once. A number is the very double that `Number` gives.
// A line with anything unusual is only marked, and left to the general reader.

import * as memory from './scanMemory.js';
import { moduleBase64 } from './scanner.generated.js';
import type { ScanPlan } from './scanPlan.js';
import { embeddedModule, type Instance } from './webAssembly.js';

/** What was found in the first lines of a block, as views of the memory that holds it. */
export class Scan {
  /** For each line, the offset of the next one; negated if the line is unusual. */
  readonly ends: Int32Array;
  readonly points: Float64Array;
  /** The start and end of each distinct text. */
  readonly spans: Int32Array;

  constructor(
    readonly plan: ScanPlan,
    private readonly buffer: ArrayBufferLike,
  ) {
    const [rows, texts] = new Int32Array(buffer, memory.ROW_COUNT, 2);
    this.ends = new Int32Array(buffer, memory.ENDS, rows);
    this.points = new Float64Array(buffer, memory.POINTS, rows * plan[memory.DIMENSION / 4]);
    this.spans = new Int32Array(buffer, memory.SPANS, 2 * texts);
  }

  /** A column of numbers or times. */
  numbers(column: number): Float64Array {
    return new Float64Array(this.buffer, detailsAt(column), this.ends.length);
  }

  /** A column of texts, each as its number among the spans. */
  texts(column: number): Int32Array {
    return new Int32Array(this.buffer, detailsAt(column), this.ends.length);
  }
}

function detailsAt(column: number): number {
  return memory.DETAILS + column * memory.DETAIL_BYTES;
}

export type ScannerExports = {
  /** Scans the whole lines between these offsets of the input. */
  scan(start: number, end: number): void;
};

const instantiate = embeddedModule<ScannerExports>(moduleBase64);
const idle: Instance<ScannerExports>[] = [];
let isMissing = false;

/**
 * Scans whole lines, and calls `use` while the findings last. Gives undefined if the lines are too
 * long, or WebAssembly cannot run. `use` may run another parser, which gets another scanner.
 */
export function withScan<Result>(
  lines: Uint8Array,
  plan: ScanPlan,
  use: (scan: Scan) => Result,
): Result | undefined {
  if (isMissing || lines.length > memory.MAX_SCAN_BYTES) return undefined;
  const scanner = idle.pop() ?? instantiate(memory.SCAN_MEMORY_PAGES << 16);
  if (!scanner) return void (isMissing = true);
  try {
    new Int32Array(scanner.buffer, memory.PLAN).set(plan);
    new Uint8Array(scanner.buffer, memory.INPUT).set(lines);
    scanner.exports.scan(0, lines.length);
    return use(new Scan(plan, scanner.buffer));
  } finally {
    idle.push(scanner);
  }
}
