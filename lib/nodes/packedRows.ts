import { MAX_COORDINATE } from '../model/limits.js';

/**
 * The points of one node in the making, checked and packed in a single pass over their numbers.
 * Wide rows of short integers, as sensors and flags give them, are never widened to doubles.
 */
export class PackedRows {
  count = 0;
  private readonly shorts: Int16Array;
  private readonly doubles: Float64Array;
  private isShort = true;

  constructor(
    readonly capacity: number,
    readonly dimension: number,
  ) {
    this.shorts = new Int16Array(capacity * dimension);
    this.doubles = new Float64Array(capacity * dimension);
  }

  /** Gives false, and adds nothing, unless every value is a number in range. */
  add(point: ArrayLike<unknown>): boolean {
    const start = this.count * this.dimension;
    if (this.isShort && !packShorts(point, this.shorts, start)) {
      this.doubles.set(this.shorts.subarray(0, start));
      this.isShort = false;
    }
    if (!this.isShort && !packDoubles(point, this.doubles, start)) return false;
    this.count++;
    return true;
  }

  /** The same for a row within numbers that are known to be in range. */
  addScanned(values: Float64Array, from: number): void {
    const { shorts, doubles, dimension } = this;
    const start = this.count++ * dimension;
    if (this.isShort) {
      let column = 0;
      for (; column < dimension; column++) {
        const value = values[from + column];
        const short = (value << 16) >> 16;
        if (short !== value) break;
        shorts[start + column] = short;
      }
      if (column === dimension) return;
      for (let at = 0; at < start; at++) doubles[at] = shorts[at];
      this.isShort = false;
    }
    for (let column = 0; column < dimension; column++)
      doubles[start + column] = values[from + column];
  }

  /** Empties the rows, and lends their numbers until the next is added. */
  take(): Int16Array | Float64Array {
    const values = this.isShort ? this.shorts : this.doubles;
    this.count = 0;
    this.isShort = true;
    return values;
  }
}

function packShorts(point: ArrayLike<unknown>, target: Int16Array, start: number): boolean {
  for (let column = 0; column < point.length; column++) {
    const value = point[column];
    if (typeof value !== 'number') return false;
    const short = (value << 16) >> 16;
    if (short !== value) return false;
    target[start + column] = short;
  }
  return true;
}

function packDoubles(point: ArrayLike<unknown>, target: Float64Array, start: number): boolean {
  for (let column = 0; column < point.length; column++) {
    const value = point[column];
    if (typeof value !== 'number' || !(Math.abs(value) <= MAX_COORDINATE)) return false;
    target[start + column] = value;
  }
  return true;
}
