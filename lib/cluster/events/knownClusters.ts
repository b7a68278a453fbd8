// Tells which clusters have appeared and vanished. It goes by their places, so a cluster that is
// renumbered, cut in two or joined again has done neither.
import type { KnownCluster, Yardstick } from './yardstick.js';

/** A new cluster with less of the mass may be a few glitches. */
const LEAST_SHARE = 0.01;
/** A cluster with the same id may drift by so many of its radii from one clustering to the next. */
const MAX_DRIFT = 3;

export interface ClusterChanges {
  readonly appeared: KnownCluster[];
  readonly vanished: KnownCluster[];
}

/**
 * Compares a clustering with the clusters known before, and sets its `since`. A new cluster appears
 * at the node `number` if it holds more than `oneDevice()`, the share that one device could give it.
 */
export function compareClusters(
  before: readonly KnownCluster[],
  next: Yardstick,
  number: number,
  oneDevice: () => number,
): ClusterChanges {
  const { ids, radii, since } = next;
  const { centers, weights } = next.given;
  // The centers of a cluster's halves lie closer, for its radius, the more columns there are.
  const halves = 1 + 1.5 / Math.sqrt(centers[0].length);
  since.fill(Infinity);
  const vanished = before.filter((old) => {
    const heirs = next.gapsFrom(old.center).flatMap((gap, cluster) => {
      const radius = Math.min(old.radius, radii[cluster]) || Math.max(old.radius, radii[cluster]);
      const isSameId = ids[cluster] === old.id;
      const isNear = gap <= radius * (isSameId ? MAX_DRIFT : halves);
      return isNear || (isSameId && radius === 0) ? [cluster] : [];
    });
    for (const cluster of heirs) since[cluster] = Math.min(since[cluster], old.since);
    return heirs.length === 0;
  });

  if (!since.includes(Infinity)) return { appeared: [], vanished };
  const least = Math.max(LEAST_SHARE, oneDevice()) * (weights?.reduce((a, b) => a + b) ?? 0);
  const fresh = [...since.keys()].filter(
    (cluster) => since[cluster] === Infinity && (weights?.[cluster] ?? 0) >= least,
  );
  for (const cluster of fresh) since[cluster] = number;
  return { appeared: fresh.map((cluster) => next.describe(cluster)), vanished };
}
