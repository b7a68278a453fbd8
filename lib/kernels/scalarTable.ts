import { PULL, UNIFORM, type Kernels } from './kernels.js';

/** The scalar kernels that need only a table of nodes. */
export class ScalarTableKernels {
  protected dimension = 0;
  protected rows = 0;
  protected masses = 0;
  protected means = -1;
  protected work = 0;
  private shares = 0;
  private starts = 0;

  constructor(
    protected readonly numbers: Float64Array,
    protected readonly integers: Int32Array,
  ) {}

  bindTable(
    dimension: number,
    rows: number,
    shares: number,
    starts: number,
    masses: number,
    means: number,
  ): void {
    Object.assign(this, { dimension, rows, shares, starts, masses, means, work: 0 });
  }

  takeWork(): number {
    const { work } = this;
    this.work = 0;
    return work;
  }

  /** Four running sums, as in two SIMD registers of two lanes. */
  protected straightDistance(a: number, b: number): number {
    const { numbers, dimension } = this;
    let first = 0,
      second = 0,
      third = 0,
      fourth = 0;
    let at = 0;
    for (; at + 4 <= dimension; at += 4) {
      first += square(numbers[a + at] - numbers[b + at]);
      second += square(numbers[a + at + 1] - numbers[b + at + 1]);
      third += square(numbers[a + at + 2] - numbers[b + at + 2]);
      fourth += square(numbers[a + at + 3] - numbers[b + at + 3]);
    }
    if (dimension & 2) {
      first += square(numbers[a + at] - numbers[b + at]);
      second += square(numbers[a + at + 1] - numbers[b + at + 1]);
      at += 2;
    }
    const last = dimension & 1 ? square(numbers[a + at] - numbers[b + at]) : 0;
    return Math.sqrt(first + third + (second + fourth) + last);
  }

  protected distance(a: number, b: number): number {
    return this.straightDistance(a, b);
  }

  protected addDifference(out: number, factor: number, a: number, b: number): void {
    const { numbers, dimension } = this;
    for (let at = 0; at < dimension; at++) {
      numbers[out + at] += factor * (numbers[a + at] - numbers[b + at]);
    }
  }

  /** Adds a multiple of the way from `point` to `row`. */
  protected addWay(out: number, factor: number, row: number, point: number): void {
    this.addDifference(out, factor, row, point);
  }

  private sameRow(a: number, b: number): boolean {
    for (let at = 0; at < this.dimension; at++) {
      if (this.numbers[a + at] !== this.numbers[b + at]) return false;
    }
    return true;
  }

  widen(from: number, count: number, out: number): void {
    this.numbers.set(new Int16Array(this.numbers.buffer, 2 * from, count), out);
  }

  straightDistances(from: number, count: number, point: number, out: number): void {
    for (let index = 0; index < count; index++) {
      this.numbers[out + index] = this.straightDistance(from + index * this.dimension, point);
    }
  }

  expectedDistance(node: number, point: number): number {
    const { numbers, integers, dimension, rows, shares, starts } = this;
    let sum = 0;
    for (let row = integers[starts + node]; row < integers[starts + node + 1]; row++) {
      sum += numbers[shares + row] * this.distance(rows + row * dimension, point);
      this.work++;
    }
    return sum;
  }

  writeMean(node: number, out: number): void {
    const { numbers, integers, dimension, rows, shares, starts } = this;
    // Offsets from the first row keep the mean of duplicates exact.
    const first = rows + integers[starts + node] * dimension;
    numbers.copyWithin(out, first, first + dimension);
    for (let row = integers[starts + node] + 1; row < integers[starts + node + 1]; row++) {
      this.addDifference(out, numbers[shares + row], rows + row * dimension, first);
    }
  }

  sketch(...given: Parameters<Kernels['sketch']>): void {
    const [rows, starts, shares, count, dimension, out] = given;
    const { numbers, integers } = this;
    this.dimension = dimension;
    for (let node = 0, mean = out; node < count; node++, mean += dimension + 1) {
      const [start, end] = [integers[starts + node], integers[starts + node + 1]];
      const shareOf = (row: number): number =>
        shares === UNIFORM ? 1 / (end - start) : numbers[shares + row];
      const first = rows + start * dimension;
      numbers.copyWithin(mean, first, first + dimension);
      for (let row = start + 1; row < end; row++) {
        this.addDifference(mean, shareOf(row), rows + row * dimension, first);
      }
      let deviation = 0;
      for (let row = start; row < end; row++) {
        deviation += shareOf(row) * this.straightDistance(rows + row * dimension, mean);
      }
      numbers[mean + dimension] = deviation;
    }
  }

  pull(members: number, count: number, point: number, out: number): void {
    const { numbers, integers, dimension, rows, shares, starts, masses } = this;
    const figures = out + 2 * dimension;
    const add = (at: number, mass: number, length: number): void => {
      numbers[figures + PULL.stiffness] += mass / length;
      this.addWay(out, mass / length, at, point);
    };
    let held = { at: 0, mass: 0, length: Infinity };
    numbers.fill(0, out, figures + PULL.length);
    for (let index = 0; index < count; index++) {
      const node = integers[members + index];
      for (let row = integers[starts + node]; row < integers[starts + node + 1]; row++) {
        const at = rows + row * dimension;
        const mass = numbers[masses + node] * numbers[shares + row];
        const length = this.distance(at, point);
        this.work += 2;
        numbers[figures + PULL.cost] += mass * length;
        numbers[figures + PULL.mass] += mass;
        if (length < held.length) {
          if (held.length < Infinity) add(held.at, held.mass, held.length);
          held = { at, mass, length };
        } else if (length === 0 || (length === held.length && this.sameRow(at, held.at))) {
          held.mass += mass;
        } else add(at, mass, length);
      }
    }
    this.addWay(out + dimension, 1, held.at, point);
    numbers[figures + PULL.heldMass] = held.mass;
    numbers[figures + PULL.heldRow] = held.at;
  }

  moments(members: number, count: number, out: number): number {
    const { numbers, integers, dimension, rows, masses } = this;
    const origin = rows + integers[members] * dimension;
    const squares = out + dimension;
    let total = 0;
    numbers.fill(0, out, squares + dimension);
    for (let index = 0; index < count; index++) {
      const node = integers[members + index];
      const mass = numbers[masses + node];
      total += mass;
      for (let at = 0; at < dimension; at++) {
        const offset = numbers[rows + node * dimension + at] - numbers[origin + at];
        numbers[out + at] += mass * offset;
        numbers[squares + at] += mass * offset * offset;
      }
    }
    let scatter = 0;
    let widest = 0;
    let axis = 0;
    for (let at = 0; at < dimension; at++) {
      const shift = numbers[out + at] * (1 / total);
      const own = numbers[squares + at] - numbers[out + at] * shift;
      numbers[out + at] = numbers[origin + at] + shift;
      numbers[squares + at] = own;
      scatter += own;
      if (own <= widest) continue;
      widest = own;
      axis = at;
    }
    numbers[squares + dimension] = total;
    numbers[squares + dimension + 1] = scatter;
    return axis;
  }

  products(
    a: number,
    aCount: number,
    b: number,
    bCount: number,
    length: number,
    out: number,
  ): void {
    const { numbers } = this;
    for (let row = a; row < a + aCount * length; row += length) {
      for (let other = b; other < b + bCount * length; other += length) {
        let even = 0,
          odd = 0,
          at = 0;
        for (; at + 2 <= length; at += 2) {
          even += numbers[row + at] * numbers[other + at];
          odd += numbers[row + at + 1] * numbers[other + at + 1];
        }
        numbers[out++] = even + odd + (at < length ? numbers[row + at] * numbers[other + at] : 0);
      }
    }
  }
}

function square(value: number): number {
  return value * value;
}
