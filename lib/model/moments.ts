// Running means and variances of the columns, for standardizing.

import type { UncertainNode } from './node.js';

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
export function standardScale({ variances }: Moments): number[] | undefined {
  if (variances.length === 0) return undefined;
  return variances.map((variance) => (variance > 0 ? 1 / Math.sqrt(variance) : 1));
}
