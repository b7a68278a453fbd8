// Finds the centers that serve so little of the mass that glitches may have taken them.
import type { Clustering } from '../model/clustering.js';

/** A sliver has at most this share of the mass, and this share of an average cluster's. */
const MAX_SHARE = 0.005;
const MAX_SHARE_OF_AVERAGE = 0.1;

interface Sliver {
  readonly cluster: number;
  readonly share: number;
}

export function sliversOf({ weights, outlierWeight = 0 }: Clustering): Sliver[] {
  const total = weights.reduce((sum, weight) => sum + weight, outlierWeight);
  const most = Math.min(MAX_SHARE, MAX_SHARE_OF_AVERAGE / weights.length);
  return weights
    .map((weight, cluster) => ({ cluster, share: weight / total }))
    .filter(({ share }) => share <= most);
}
