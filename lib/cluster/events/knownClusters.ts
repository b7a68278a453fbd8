// Tells which clusters have appeared and vanished. It goes by their places, so a cluster that is
// renumbered, cut in two or joined with another has done neither.
import type { Yardstick } from './yardstick.js';

/** A cluster that has appeared, as it is remembered from one clustering to the next. */
export interface KnownCluster {
  readonly id: number;
  readonly center: readonly number[];
  readonly radius: number;
  /** The number of the node at which it appeared. */
  readonly since: number;
  /** It was there from the start, but has never been more than a few glitches could be. */
  readonly isSlight?: boolean;
}

interface ClusterChanges {
  readonly known: KnownCluster[];
  readonly appeared: KnownCluster[];
  readonly vanished: KnownCluster[];
}

/** A cluster with less of the mass, or fewer nodes, may be a few glitches. */
const LEAST = { share: 0.01, nodes: 10 };
/** A new cluster this much wider than is usual, and this light, only gathers noisy devices. */
const SCATTER = { radii: 3, share: 0.1 };
/** A cluster with the same id may drift by so many of its radii from one clustering to the next. */
const MAX_DRIFT = 3;

/** Takes all clusters as given, after `number` nodes. */
export function firstClusters(next: Yardstick, number: number): ClusterChanges {
  const known = next.ids.map((_, cluster) =>
    described(next, cluster, isSlight(next, cluster, number)),
  );
  return { known, appeared: [], vanished: [] };
}

/**
 * Compares a clustering with the clusters known before, and sets its `since`. A new cluster appears
 * if it holds more than `oneDevice()`, the share of the mass that one wild device could give it.
 */
export function compareClusters(
  before: readonly KnownCluster[],
  next: Yardstick,
  number: number,
  oneDevice: () => number,
): ClusterChanges {
  const { ids, radii, since, shares } = next;
  // The centers of a cluster's halves lie closer, for its radius, the more columns there are.
  const halves = 1 + 1.5 / Math.sqrt(next.factors.length);
  const slight = ids.map((_, cluster) => isSlight(next, cluster, number));
  let wildShare: number | undefined;
  const isCrowd = (cluster: number): boolean =>
    !slight[cluster] && shares[cluster] >= (wildShare ??= oneDevice());
  const continues = (old: KnownCluster, cluster: number, gap: number): boolean => {
    const wide = Math.max(old.radius, radii[cluster]);
    const narrow = Math.min(old.radius, radii[cluster]) || wide;
    if (ids[cluster] === old.id && gap <= (MAX_DRIFT * narrow || Infinity)) return true;
    // A cluster of wild readings is so wide that it would touch any other.
    return gap <= halves * narrow || (gap <= halves * wide && !old.isSlight && isCrowd(cluster));
  };

  since.fill(Infinity);
  const wasNoticed = new Set<number>();
  const vanished = before.filter((old) => {
    const heirs = next
      .gapsFrom(old.center)
      .flatMap((gap, cluster) => (continues(old, cluster, gap) ? cluster : []));
    for (const cluster of heirs) {
      since[cluster] = Math.min(since[cluster], old.since);
      if (!old.isSlight) wasNoticed.add(cluster);
    }
    return heirs.length === 0 && !old.isSlight;
  });
  const usualRadius = before.map(({ radius }) => radius).sort((a, b) => a - b)[before.length >> 1];
  const isScatter = (cluster: number): boolean =>
    radii[cluster] > SCATTER.radii * (usualRadius || Infinity) && shares[cluster] < SCATTER.share;
  const fresh = [...ids.keys()].filter(
    (cluster) => since[cluster] === Infinity && isCrowd(cluster) && !isScatter(cluster),
  );
  for (const cluster of fresh) since[cluster] = number;
  const known = ids
    .map((_, cluster) => described(next, cluster, slight[cluster] && !wasNoticed.has(cluster)))
    .filter((cluster) => cluster.since < Infinity);
  return { known, appeared: fresh.map((cluster) => described(next, cluster, false)), vanished };
}

function isSlight({ shares }: Yardstick, cluster: number, number: number): boolean {
  return shares[cluster] < Math.max(LEAST.share, number && LEAST.nodes / number);
}

function described(next: Yardstick, cluster: number, isSlight: boolean): KnownCluster {
  const { ids, given, radii, since } = next;
  const center = [...given.centers[cluster]];
  return { id: ids[cluster], center, radius: radii[cluster], since: since[cluster], isSlight };
}
