// Decides which clusters go on from one clustering to the next, and so keep their ids.
import { frameFor, pointIn, type Frame } from '../geometry/frame.js';
import type { Clustering } from '../model/clustering.js';
import { massOf, type UncertainNode } from '../model/node.js';
import { membersOf } from './assigner.js';
import { gapBetween, placesOf } from './change.js';

/** A center that moved further than this many radii, old plus new, serves another cluster. */
const MAX_SHIFT = 2;
/** A stretch with less of a cluster's mass is empty. A normal cluster may move by 5 deviations. */
const LEAST_SHARE = 0.05;
/** Two centers were halves of a cluster if neither lay this many times further from its center. */
const MAX_HALVES_RATIO = 4;

/** What a center takes over from the clustering before. */
interface Identity {
  readonly id: number;
  /**
   * Where the cluster is known to be. It follows the center, except across empty space: in many
   * columns, a center glides from a fading cluster to a new one in steps that each look like drift.
   */
  readonly home: readonly number[];
}

/**
 * For each center of `next`, the clustering of `nodes`, what it inherits from `last`, whose clusters
 * have these `homes`. Undefined for the center of a new cluster.
 */
export function inheritedIdentities(
  last: Clustering,
  homes: readonly (readonly number[])[],
  next: Clustering,
  nodes: readonly UncertainNode[],
): (Identity | undefined)[] {
  const frame = frameFor(next, next.centers[0].length, []);
  const [former, present] = [last, next].map((clustering) => placesOf(clustering, frame));
  const pairs: { from: number; to: number; gap: number }[] = [];
  present.forEach(({ point, radius }, to) => {
    former.forEach((old, from) => {
      const gap = gapBetween(point, old.point);
      if (gap <= MAX_SHIFT * (radius + old.radius)) pairs.push({ from, to, gap });
    });
  });
  pairs.sort((a, b) => a.gap - b.gap);

  let members: UncertainNode[][] | undefined;
  /** The home of cluster `to` if it goes on from cluster `from`, and otherwise undefined. */
  const homeOf = ({ from, to }: { from: number; to: number }): readonly number[] | undefined => {
    const { point, radius } = present[to];
    const home = pointIn(frame, homes[from]);
    const gap = gapBetween(point, home);
    const radii = radius + former[from].radius;
    // A radius grows with the root of the dimension, but the width in any one direction does not.
    const width = radii / 2 / Math.sqrt(home.length);
    if (gap <= width) return homes[from];
    const own = (members ??= membersOf(next, nodes))[to];
    const { midway, beyond } = sharesToward(home, point, own, frame);
    if (midway >= LEAST_SHARE) return next.centers[to];
    if (midway + beyond >= LEAST_SHARE) return homes[from];
    // A few nodes leave stretches empty by chance, and their center is itself unsure.
    return gap <= MAX_SHIFT * (width + radii / Math.sqrt(own.length))
      ? next.centers[to]
      : undefined;
  };

  const heirs: (Identity | undefined)[] = present.map(() => undefined);
  const gaps: number[] = [];
  const taken = new Set<number>();
  for (const pair of pairs) {
    const home = !taken.has(pair.from) && !heirs[pair.to] && homeOf(pair);
    if (!home) continue;
    taken.add(pair.from);
    heirs[pair.to] = { id: last.ids[pair.from], home };
    gaps[pair.to] = pair.gap;
  }

  // A spare center has left a cluster that goes on, to split another that was there before.
  const spareIds: number[] = [];
  for (const pair of pairs) {
    const heir = heirs[pair.to];
    if (taken.has(pair.from) || !heir || !homeOf(pair)) continue;
    taken.add(pair.from);
    const id = last.ids[pair.from];
    // Of two halves that join, the older id stays, so that the same spare id does all the roaming.
    const stays = id < heir.id && pair.gap <= MAX_HALVES_RATIO * gaps[pair.to];
    if (stays) heirs[pair.to] = { ...heir, id };
    spareIds.push(stays ? heir.id : id);
  }
  for (const pair of pairs) {
    if (spareIds.length === 0 || heirs[pair.to] || !homeOf(pair)) continue;
    heirs[pair.to] = { id: spareIds.pop() as number, home: next.centers[pair.to] };
  }
  return heirs;
}

/** The shares of the nodes' mass in the middle third of the way from `center` to `home`, and past it. */
function sharesToward(
  home: Float64Array,
  center: Float64Array,
  nodes: readonly UncertainNode[],
  frame: Frame,
): { midway: number; beyond: number } {
  const { dimension } = frame;
  const gap = gapBetween(home, center);
  const direction = home.map((value, at) => (value - center[at]) / gap);
  let [midway, beyond, total] = [0, 0, 0];
  let rows = new Float64Array(0);
  for (const node of nodes) {
    const { length } = node.probabilities;
    if (rows.length < length * dimension) rows = new Float64Array(length * dimension);
    frame.write(node.coordinates, rows, 0);
    total += massOf(node);
    node.probabilities.forEach((probability, row) => {
      let way = 0;
      for (let at = 0; at < dimension; at++) {
        way += (rows[row * dimension + at] - center[at]) * direction[at];
      }
      if (way > (2 / 3) * gap) beyond += node.weight * probability;
      else if (way > gap / 3) midway += node.weight * probability;
    });
  }
  return { midway: midway / total, beyond: beyond / total };
}
