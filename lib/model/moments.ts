// Means and variances of the columns, for standardizing.

import type { UncertainNode } from './node.js';
import { limitWithout } from './outliers.js';

/** A glitch lies this many times as far from its column's median as all but the outliers do. */
const GLITCH_FACTOR = 2;
/** A deviation below this share of the mean is left by arithmetic, as in 0.1 + 0.2. */
export const ROUNDING_NOISE = 64 * Number.EPSILON;
/** What such noise may measure at most, once it is scaled. */
const MAX_SCALED_NOISE = 1e-6;

/** Each column's mean and variance over all realizations, by mass. */
export interface Moments {
  mass: number;
  means: number[];
  variances: number[];
}

export function noMoments(): Moments {
  return { mass: 0, means: [], variances: [] };
}

export function addToMoments(moments: Moments, node: UncertainNode): void {
  const { dimension, coordinates, probabilities, weight } = node;
  for (let row = 0; row < probabilities.length; row++) {
    includePoint(moments, weight * probabilities[row], dimension, coordinates, row * dimension);
  }
}

/** The moments of these nodes. Each column leaves out its glitches, up to the share `outliers`. */
export function momentsOf(nodes: readonly UncertainNode[], outliers = 0): Moments {
  const moments = noMoments();
  for (const node of nodes) addToMoments(moments, node);
  if (outliers === 0 || nodes.length === 0) return moments;
  const masses = Float64Array.from(
    nodes.flatMap(({ weight, probabilities }) => probabilities.map((share) => weight * share)),
  );
  const values = new Float64Array(masses.length);
  moments.means.forEach((_, column) => {
    let row = 0;
    for (const { coordinates, dimension } of nodes) {
      for (let at = column; at < coordinates.length; at += dimension)
        values[row++] = coordinates[at];
    }
    const median = limitWithout(0.5, values, masses);
    const offsets = values.map((value) => Math.abs(value - median));
    const limit = GLITCH_FACTOR * limitWithout(outliers, offsets, masses);
    const clean = noMoments();
    offsets.forEach(
      (offset, at) => offset <= limit && includePoint(clean, masses[at], 1, values, at),
    );
    [moments.means[column], moments.variances[column]] = [clean.means[0], clean.variances[0]];
  });
  return moments;
}

export function mergeMoments(parts: readonly Moments[]): Moments {
  const merged = noMoments();
  for (const { mass, means, variances } of parts) {
    const share = includePoint(merged, mass, means.length, means, 0);
    variances.forEach((variance, column) => (merged.variances[column] += share * variance));
  }
  return merged;
}

/** Welford's update for one weighted point. Gives the point's share of the mass. */
export function includePoint(
  moments: Moments,
  mass: number,
  dimension: number,
  values: ArrayLike<number>,
  at: number,
): number {
  if (mass === 0) return 0;
  const { means, variances } = moments;
  while (means.length < dimension) {
    means.push(0);
    variances.push(0);
  }
  const share = mass / (moments.mass += mass);
  for (let column = 0; column < dimension; column++) {
    const offset = values[at + column] - means[column];
    means[column] += share * offset;
    variances[column] = (1 - share) * (variances[column] + share * offset * offset);
  }
  return share;
}

/** The factors that give each column a standard deviation of 1. A constant column keeps its own. */
export function standardScale({ means, variances }: Moments): number[] | undefined {
  if (variances.length === 0) return undefined;
  return variances.map((variance, column) => {
    const deviation = Math.sqrt(variance);
    const isConstant = deviation <= ROUNDING_NOISE * Math.abs(means[column]);
    return isConstant ? Math.min(1, MAX_SCALED_NOISE / deviation) : 1 / deviation;
  });
}
