// Finds the directions in which weighted points vary most.

import { createRandom } from '../../../lib/model/random.js';

const MAX_STEPS = 60;
/** A direction that turns by less than this in a step, as 1 − cosine, has settled. */
const SETTLED = 1e-8;
/** Below this share of the variance, a direction is rounding error. */
const NEGLIGIBLE = 1e-20;

export interface Component {
  /** A unit vector. */
  readonly direction: Float64Array;
  /** The share of the variance that lies along it. */
  readonly explained: number;
}

/**
 * The leading principal components of weighted points, by power iteration, which needs no
 * d × d matrix. `columns` must have mean 0 under `weights`. Starting from `earlier` directions
 * keeps a live picture from flipping.
 */
export function principalComponents(
  columns: readonly Float64Array[],
  weights: Float64Array,
  count: number,
  earlier: readonly Float64Array[] = [],
): Component[] {
  const variance = (values: Float64Array): number =>
    values.reduce((sum, value, at) => sum + weights[at] * value * value, 0);
  const total = columns.reduce((sum, column) => sum + variance(column), 0);
  const random = createRandom();
  const found: Component[] = [];
  while (found.length < Math.min(count, columns.length)) {
    const before = earlier.at(found.length);
    // The noise frees a start that has no part in the answer.
    let direction = Float64Array.from(columns, (_, at) => (before?.[at] ?? 0) + random() / 1000);
    orthonormalize(direction, found);
    for (let step = 0; step < MAX_STEPS; step++) {
      const pulls = project(columns, direction).map((score, at) => score * weights[at]);
      const next = Float64Array.from(columns, (column) => dot(column, pulls));
      if (orthonormalize(next, found) <= NEGLIGIBLE * total) break;
      const turn = 1 - dot(next, direction);
      direction = next;
      if (turn < SETTLED) break;
    }
    const lean = before ? dot(before, direction) : direction.reduce(largerInSize);
    if (lean < 0) direction = direction.map((part) => -part);
    found.push({ direction, explained: total && variance(project(columns, direction)) / total });
  }
  return found;
}

/** Each point's coordinate along a direction. */
export function project(columns: readonly Float64Array[], direction: Float64Array): Float64Array {
  const scores = new Float64Array(columns[0].length);
  columns.forEach((column, index) => {
    const part = direction[index];
    for (let at = 0; at < scores.length; at++) scores[at] += part * column[at];
  });
  return scores;
}

export function dot(a: Float64Array, b: Float64Array): number {
  let sum = 0;
  for (let at = 0; at < a.length; at++) sum += a[at] * b[at];
  return sum;
}

const largerInSize = (a: number, b: number): number => (Math.abs(b) > Math.abs(a) ? b : a);

/** Gives the length that was left of the vector. A second pass removes the first's rounding. */
function orthonormalize(vector: Float64Array, others: readonly Component[]): number {
  for (const { direction } of [...others, ...others]) {
    const overlap = dot(vector, direction);
    for (let at = 0; at < vector.length; at++) vector[at] -= overlap * direction[at];
  }
  const length = Math.sqrt(dot(vector, vector));
  if (length > 0) for (let at = 0; at < vector.length; at++) vector[at] /= length;
  return length;
}
