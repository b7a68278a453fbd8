// Finds the directions in which some rows vary most. A matrix here is its rows, one after another.
import { Workspace } from '../kernels/workspace.js';
import type { Random } from '../model/random.js';

const ITERATIONS = 2;
/** Rows are multiplied a chunk at a time, which stays in the cache. */
const CHUNK_NUMBERS = 2 ** 15;
/** An axis that is this much shorter without its parts along earlier axes is only rounding. */
const LEAST_NEW_SHARE = 1e-13;

/** The dot product of each row of `a` with each row of `b`, in one row for each of `a`. */
export function products(a: Float64Array, b: Float64Array, length: number): Float64Array {
  const [aCount, bCount] = [a.length / length, b.length / length];
  const result = new Float64Array(aCount * bCount);
  const step = Math.ceil(CHUNK_NUMBERS / length);
  const workspace = Workspace.take(b.length + step * (length + bCount));
  const { numbers, kernels } = workspace;
  const [others, rows, out] = [b.length, step * length, step * bCount].map((size) =>
    workspace.allotNumbers(size),
  );
  numbers.set(b, others);
  for (let first = 0; first < aCount; first += step) {
    const count = Math.min(step, aCount - first);
    numbers.set(a.subarray(first * length, (first + count) * length), rows);
    kernels.products(rows, count, others, bCount, length, out);
    result.set(numbers.subarray(out, out + count * bCount), first * bCount);
  }
  workspace.release();
  return result;
}

export function transposed(matrix: Float64Array, length: number): Float64Array {
  const count = matrix.length / length;
  const columns = new Float64Array(matrix.length);
  for (let row = 0; row < count; row++) {
    for (let at = 0; at < length; at++) columns[at * count + row] = matrix[row * length + at];
  }
  return columns;
}

/**
 * At most `count` orthonormal axes, roughly the widest first, by subspace iteration from random
 * mixtures of the rows.
 */
export function principalAxes(
  rows: Float64Array,
  length: number,
  count: number,
  random: Random,
): Float64Array {
  const rowCount = rows.length / length;
  const columns = transposed(rows, length);
  let mixtures: Float64Array = new Float64Array(count * rowCount).map(() => random() - 0.5);
  for (let iteration = 0; ; iteration++) {
    const axes = orthonormal(products(mixtures, columns, rowCount), length);
    if (iteration === ITERATIONS) return axes;
    mixtures = products(axes, rows, length);
  }
}

/** Gram-Schmidt, in place. Drops the rows that add no direction. */
function orthonormal(rows: Float64Array, length: number): Float64Array {
  let end = 0;
  for (let row = 0; row < rows.length; row += length) {
    const whole = Math.sqrt(dot(rows, row, row, length));
    let norm = whole;
    // A row that loses most of its length needs a second round, to remove the first one's rounding.
    for (
      let former = Infinity;
      norm < former / 1000;
      norm = Math.sqrt(dot(rows, row, row, length))
    ) {
      former = norm;
      for (let axis = 0; axis < end; axis += length) {
        removeAlong(rows, row, axis, length);
      }
    }
    if (norm <= LEAST_NEW_SHARE * whole) continue;
    for (let at = 0; at < length; at++) rows[end++] = rows[row + at] / norm;
  }
  return rows.subarray(0, end);
}

function dot(rows: Float64Array, a: number, b: number, length: number): number {
  let sum = 0;
  for (let at = 0; at < length; at++) sum += rows[a + at] * rows[b + at];
  return sum;
}

function removeAlong(rows: Float64Array, row: number, axis: number, length: number): void {
  const along = dot(rows, row, axis, length);
  for (let at = 0; at < length; at++) rows[row + at] -= along * rows[axis + at];
}
