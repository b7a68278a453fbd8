// Finds the columns that set each cluster apart, for tables too wide to be read whole.
import type { Clustering } from '../model/clustering.js';

/** With more columns than this, a table shows the telling ones first. */
const FEW_COLUMNS = 6;
const MAX_TRAITS = 3;
/** An offset below this share of the cluster's largest one is not worth naming. */
const LEAST_SHARE = 1 / 3;
/** Nor is one below this share of how far the cluster's own nodes lie from it, per column. */
const LEAST_WIDTH = 1 / 2;

/** A column in which a center lies far above or below the median of all centers. */
interface Trait {
  readonly column: number;
  readonly high: boolean;
}

export interface Traits {
  /** For each cluster, the strongest first. None for a cluster amid the others. */
  readonly ofClusters: readonly (readonly Trait[])[];
  /** All columns: the clusters' first traits, then their further ones, then all others. */
  readonly order: readonly number[];
}

/** Undefined for few columns. Offsets are scaled as distances are, since those made the clusters. */
export function traitsOf({ centers, costs, weights, scale }: Clustering): Traits | undefined {
  const columns = [...centers[0].keys()];
  if (columns.length <= FEW_COLUMNS) return undefined;
  const middle = columns.map((column) => {
    const sorted = Float64Array.from(centers, (center) => center[column]).sort();
    return sorted[(sorted.length - 1) >> 1] / 2 + sorted[sorted.length >> 1] / 2;
  });
  const differences = columns.map(() => 0);
  const ofClusters = centers.map((center, cluster) => {
    const sizes = center.map((value, at) => Math.abs(value - middle[at]) * (scale?.[at] ?? 1));
    sizes.forEach((size, column) => (differences[column] += size));
    const largest = columns.toSorted((a, b) => sizes[b] - sizes[a]).slice(0, MAX_TRAITS);
    const width = (costs[cluster] / weights[cluster] || 0) / Math.sqrt(columns.length);
    const least = Math.max(LEAST_SHARE * sizes[largest[0]], LEAST_WIDTH * width);
    return largest
      .filter((column) => sizes[column] > least)
      .map((column) => ({ column, high: center[column] > middle[column] }));
  });
  const ranks = columns.map(() => MAX_TRAITS);
  for (const traits of ofClusters) {
    traits.forEach(({ column }, rank) => (ranks[column] = Math.min(ranks[column], rank)));
  }
  const order = columns.toSorted((a, b) => ranks[a] - ranks[b] || differences[b] - differences[a]);
  return { ofClusters, order };
}
