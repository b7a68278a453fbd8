// One bucket of Merge & Reduce, and what it weighs as time passes.

import { massOf, totalMass, withWeight, type UncertainNode } from '../model/node.js';
import { shareAfter, type ReducedRun } from '../model/sampling.js';
import type { Forgetting } from '../model/summary.js';
import { survival } from './forgetting.js';

/** A stretch of the stream. Never changed, so snapshots can share it. */
export interface Bucket {
  /** It stands for 2^level times N nodes. */
  readonly level: number;
  readonly nodes: readonly UncertainNode[];
  readonly mass: number;
  /** The clock when the stretch began and ended. Reduced nodes are weighed as of its end. */
  readonly from: number;
  readonly to: number;
  /** The clock of each node, while a forgetting summary still holds the nodes as they came. */
  readonly clocks?: readonly number[];
}

/** The nodes as they weigh now, without those that are forgotten. */
export function nodesAt(
  bucket: Bucket,
  forgetting: Forgetting | undefined,
  now: number,
): readonly UncertainNode[] {
  const { nodes, clocks, to } = bucket;
  if (!forgetting) return nodes;
  const common = survival(forgetting, now - to);
  const left: UncertainNode[] = [];
  nodes.forEach((node, index) => {
    const share = clocks ? survival(forgetting, now - clocks[index]) : common;
    const faded = share === 1 ? node : withWeight(node, node.weight * share);
    if (massOf(faded) > 0) left.push(faded);
  });
  return left;
}

export function massAt(bucket: Bucket, forgetting: Forgetting | undefined, now: number): number {
  const { nodes, clocks, mass, to } = bucket;
  if (!forgetting) return mass;
  if (!clocks) return mass * survival(forgetting, now - to);
  return nodes.reduce(
    (sum, node, index) => sum + massOf(node) * survival(forgetting, now - clocks[index]),
    0,
  );
}

/** Where the nodes of the reduced buckets stand among those that `nodesAt` gives for all. */
export function reducedRuns(
  buckets: readonly Bucket[],
  size: number,
  countOf: (bucket: Bucket) => number,
): ReducedRun[] {
  const runs: ReducedRun[] = [];
  let start = 0;
  for (const bucket of buckets) {
    const length = countOf(bucket);
    if (bucket.level > 0 && length > 0)
      runs.push({ start, length, size, share: shareAfter(bucket.level) });
    start += length;
  }
  return runs;
}

/** How many nodes `nodesAt` gives. */
export function countAt(bucket: Bucket, forgetting: Forgetting | undefined, now: number): number {
  const { nodes, clocks, to } = bucket;
  if (!forgetting) return nodes.length;
  const common = survival(forgetting, now - to);
  return nodes.reduce((count, { weight, totalProbability }, index) => {
    const share = clocks ? survival(forgetting, now - clocks[index]) : common;
    return count + Number(weight * share * totalProbability > 0);
  }, 0);
}

/** A coreset's mass: the mass that went in, unless the reducer changed it by more than rounding. */
export function carriedMass(coreset: readonly UncertainNode[], before: number): number {
  const after = totalMass(coreset);
  return Math.abs(after - before) <= 1e-9 * before ? before : after;
}
