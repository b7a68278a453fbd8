// What a summary records of how it was sampled, from which the error of a cost follows.
import { totalMass, type UncertainNode } from './node.js';

/** Consecutive nodes of a summary that have been through reductions to `size` nodes. */
export interface ReducedRun {
  readonly start: number;
  readonly length: number;
  readonly size: number;
  /** Their variance, over that of halving an endless stream again and again down to that size. */
  readonly share: number;
}

/** This is stored, so a change needs a migration. */
export interface Sampling {
  readonly reduced: readonly ReducedRun[];
  /** The sum of the squared masses of the gate's groups, over the squared total mass. */
  readonly gated: number;
  /** Whether any node lost realizations. */
  readonly isThinned: boolean;
}

interface Recorded {
  readonly sampling?: Sampling;
  readonly size: number;
  readonly count: number;
  readonly weight: number;
  readonly forgetting?: object;
}

/** Each halving adds twice the variance of the one before it. */
export function shareAfter(halvings: number): number {
  return 1 - 2 ** -halvings;
}

/** Older summaries have no record. Their buckets lie in order, and their masses tell the levels. */
export function samplingOf(facts: Recorded, nodes: readonly UncertainNode[]): Sampling {
  const { sampling, size, count, weight, forgetting } = facts;
  if (sampling) return sampling;
  const reduced: ReducedRun[] = [];
  const wasReduced = nodes.length < count && count >= 2 * size;
  if (wasReduced && nodes.length === 4 * size) {
    // A merge has most likely reduced a few parts to this, and so mixed their buckets.
    const all = { start: 0, length: nodes.length };
    reduced.push({ ...all, size: 4 * size, share: 0.6 }, { ...all, size, share: 0.07 });
    return { reduced, gated: 0, isThinned: false };
  }
  for (let start = 0; wasReduced && start < nodes.length; start += size) {
    const run = nodes.slice(start, start + size);
    const { length } = run;
    const halvings = forgetting
      ? 2 * Number(length === size || start === 0)
      : Math.log2(totalMass(run) / length / (weight / count));
    if (halvings <= 0) continue;
    const share = shareAfter(halvings);
    reduced.push({ start, length, size, share });
  }
  return { reduced, gated: 0, isThinned: false };
}

/** One of the summaries that are merged, as it weighs now. */
interface SampledPart {
  readonly sampling: Sampling;
  readonly nodes: readonly UncertainNode[];
}

/** The sampling of all the parts' nodes, put one after another. */
export function joinSampling(parts: readonly SampledPart[]): Sampling {
  const masses = parts.map(({ nodes }) => totalMass(nodes));
  const mass = masses.reduce((sum, own) => sum + own);
  const reduced: ReducedRun[] = [];
  let [count, gated] = [0, 0];
  parts.forEach(({ sampling, nodes }, at) => {
    // A part may have faded away.
    const runs = sampling.reduced.filter(({ start, length }) => start + length <= nodes.length);
    reduced.push(...runs.map((run) => ({ ...run, start: count + run.start })));
    count += nodes.length;
    gated += sampling.gated * ((masses[at] / mass) ** 2 || 0);
  });
  return { reduced, gated, isThinned: parts.some(({ sampling }) => sampling.isThinned) };
}

/** The sampling after a reduction to `size` has left `length` nodes. It includes the earlier errors. */
export function reducedSampling(
  { sampling, nodes }: SampledPart,
  size: number,
  length: number,
): Sampling {
  const mass = totalMass(nodes);
  const shares = new Map([[size, 1 - size / nodes.length]]);
  for (const run of sampling.reduced) {
    const part = totalMass(nodes.slice(run.start, run.start + run.length)) / mass;
    shares.set(run.size, (shares.get(run.size) ?? 0) + run.share * part * part);
  }
  const reduced = [...shares].map(([size, share]) => ({ start: 0, length, size, share }));
  return { ...sampling, reduced: length > 0 ? reduced : [] };
}
