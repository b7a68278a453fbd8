// Holds the parts of a file compactly, and gives them back in order of time.

import { Fault } from '../fault.js';
import type { Part } from './part.js';
import type { StoredHeldParts } from './stored.js';

/** A part is these numbers and then its values. A text is its index, and NaN is none. */
const [TIME, KEY, METRIC, FAULT, WEIGHT, LINE, SOURCE, VALUES] = [0, 1, 2, 3, 4, 5, 6, 7];
const BLOCK_NUMBERS = 2 ** 14;
/** What a text costs besides its characters. */
const TEXT_BYTES = 80;

const defined = (value: number): number | undefined => (Number.isNaN(value) ? undefined : value);

export class HeldParts {
  length = 0;
  bytes = 0;
  private readonly blocks: Float64Array[] = [];
  private readonly texts: string[] = [];
  private readonly indexes = new Map<string, number>();
  /** Filled only while rows are labeled. They are not saved in a checkpoint. */
  private readonly rowNumbers: number[] = [];
  private readonly stride: number;
  private readonly partsInBlock: number;

  /** `width` is the number of values in a part. */
  constructor(private readonly width: number) {
    this.stride = VALUES + width;
    this.partsInBlock = Math.ceil(BLOCK_NUMBERS / this.stride);
  }

  push({ point, metric, fault, key, time, weight, line, source, rowNumber }: Part): void {
    if (rowNumber) this.rowNumbers[this.length] = rowNumber;
    const numbers = this.nextSlot();
    numbers[TIME] = time ?? NaN;
    numbers[KEY] = this.indexOf(key);
    numbers[METRIC] = this.indexOf(metric);
    numbers[FAULT] = this.indexOf(
      fault && JSON.stringify([fault.cause, fault.reason, fault.column ?? '']),
    );
    numbers[WEIGHT] = weight ?? NaN;
    numbers[LINE] = line ?? NaN;
    numbers[SOURCE] = this.indexOf(source);
    numbers.set(point, VALUES);
  }

  /** The parts by time, if `sorts` and each has a time, and else as they came. The sort is stable. */
  *inOrder(sorts: boolean): Generator<Part> {
    const order = new Uint32Array(this.length).map((_, index) => index);
    if (sorts) {
      const times = new Float64Array(this.length).map((_, index) => this.slot(index)[TIME]);
      if (!times.includes(NaN)) order.sort((a, b) => times[a] - times[b] || a - b);
    }
    for (const index of order) yield this.partAt(index);
  }

  save(): StoredHeldParts {
    const numbers = new Float64Array(this.length * this.stride);
    for (let index = 0; index < this.length; index++) {
      numbers.set(this.slot(index), index * this.stride);
    }
    return { width: this.width, texts: [...this.texts], numbers: new Uint8Array(numbers.buffer) };
  }

  static from({ width, texts, numbers }: StoredHeldParts): HeldParts {
    const held = new HeldParts(width);
    for (const text of texts) held.indexOf(text);
    const all = new Float64Array(new Uint8Array(numbers).buffer);
    for (let at = 0; at < all.length; at += held.stride) {
      held.nextSlot().set(all.subarray(at, at + held.stride));
    }
    return held;
  }

  private partAt(index: number): Part {
    const numbers = this.slot(index);
    const text = (at: number): string | undefined =>
      Number.isNaN(numbers[at]) ? undefined : this.texts[numbers[at]];
    const fault = text(FAULT);
    const point: number[] = [];
    for (let at = VALUES; at < this.stride; at++) point.push(numbers[at]);
    return {
      point,
      metric: text(METRIC),
      fault: fault
        ? new Fault(...(JSON.parse(fault) as ConstructorParameters<typeof Fault>))
        : undefined,
      key: text(KEY),
      time: defined(numbers[TIME]),
      weight: defined(numbers[WEIGHT]),
      line: defined(numbers[LINE]),
      source: text(SOURCE),
      rowNumber: this.rowNumbers[index],
    };
  }

  private nextSlot(): Float64Array {
    if (this.length % this.partsInBlock === 0) {
      this.blocks.push(new Float64Array(this.partsInBlock * this.stride));
    }
    this.bytes += 8 * this.stride;
    return this.slot(this.length++);
  }

  private slot(index: number): Float64Array {
    const start = (index % this.partsInBlock) * this.stride;
    return this.blocks[Math.floor(index / this.partsInBlock)].subarray(start, start + this.stride);
  }

  private indexOf(text: string | undefined): number {
    if (text === undefined) return NaN;
    let index = this.indexes.get(text);
    if (index === undefined) {
      this.indexes.set(text, (index = this.texts.push(text) - 1));
      this.bytes += TEXT_BYTES + 2 * text.length;
    }
    return index;
  }
}
