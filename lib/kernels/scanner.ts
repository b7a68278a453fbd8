// Scans lines in WebAssembly, and falls back on JavaScript where that is missing.

import { moduleBase64 } from './scanner.generated.js';
import { ScalarScanner } from './scannerScalar.js';
import type { Scanner, ScanPlan } from './scanPlan.js';
import { embeddedModule, type Instance } from './webAssembly.js';

interface Exports {
  place(...addresses: number[]): void;
  scan(...parameters: number[]): number;
}

const MAX_BYTES = 64 * 1024;
const MAX_FIELDS = 8192;
const MAX_ROWS = 1024;
/** Small enough to stay in the processor's cache until it is read. */
const MAX_VALUES = 8192;

const POWERS = 1024;
const FIELDS = POWERS + 256;
const VALUES = FIELDS + 16 * MAX_FIELDS;
const SPANS = VALUES + 8 * MAX_VALUES;
const ENDS = SPANS + 8 * MAX_VALUES;
const INPUT = ENDS + 4 * MAX_ROWS;

const instantiate = embeddedModule<Exports>(moduleBase64);

class WebAssemblyScanner implements Scanner {
  readonly ends: Int32Array;
  readonly values: Float64Array;
  readonly spans: Int32Array;
  private readonly fields: Int32Array;
  private readonly input: Uint8Array;
  private readonly exports: Exports;
  private plan: ScanPlan | undefined;
  private length = 0;

  constructor({ exports, buffer }: Instance<Exports>) {
    this.exports = exports;
    this.ends = new Int32Array(buffer, ENDS, MAX_ROWS);
    this.values = new Float64Array(buffer, VALUES, MAX_VALUES);
    this.spans = new Int32Array(buffer, SPANS, 2 * MAX_VALUES);
    this.fields = new Int32Array(buffer, FIELDS, 4 * MAX_FIELDS);
    this.input = new Uint8Array(buffer, INPUT, MAX_BYTES);
    exports.place(INPUT, FIELDS, POWERS, VALUES, SPANS, ENDS);
  }

  load(bytes: Uint8Array, plan: ScanPlan): boolean {
    if (bytes.length > MAX_BYTES || plan.width > MAX_FIELDS) return false;
    this.input.set(bytes);
    this.length = bytes.length;
    if (plan === this.plan) return true;
    this.plan = plan;
    // For each field: where its number goes, where its bounds go, and the length of its run.
    const { fields } = this;
    fields.fill(-1, 0, 4 * plan.width);
    plan.numbers.forEach((field, index) => (fields[4 * field] = 8 * index));
    plan.texts.forEach((field, index) => (fields[4 * field + 1] = 8 * index));
    // A run is of fields that are only numbers and go to adjacent places, short of the last field.
    for (let at = 4 * (plan.width - 2); at >= 0; at -= 4) {
      if (fields[at] < 0 || fields[at + 1] >= 0) continue;
      fields[at + 2] = 1 + (fields[at + 4] === fields[at] + 8 ? Math.max(0, fields[at + 6]) : 0);
    }
    return true;
  }

  scan(start: number): number {
    const { width, numbers, texts, delimiter, quote, decimal } = this.plan as ScanPlan;
    const rows = Math.min(
      MAX_ROWS,
      Math.floor(MAX_VALUES / Math.max(numbers.length, texts.length)),
    );
    return this.exports.scan(
      start,
      this.length,
      rows,
      width,
      numbers.length,
      texts.length,
      delimiter,
      quote,
      decimal,
    );
  }
}

/** Undefined where WebAssembly cannot run. */
export function webAssemblyScanner(): Scanner | undefined {
  const instance = instantiate(INPUT + MAX_BYTES + 16);
  return instance && new WebAssemblyScanner(instance);
}

const idle: Scanner[] = [];

/** Lends a scanner. Whoever gets its rows may run another parser meanwhile, which gets its own. */
export function withScanner<Result>(use: (scanner: Scanner) => Result): Result {
  const scanner = idle.pop() ?? webAssemblyScanner() ?? new ScalarScanner();
  try {
    return use(scanner);
  } finally {
    idle.push(scanner);
  }
}
