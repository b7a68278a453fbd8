// The invariants on accuracy. A sampler may be unlucky, so one bad run is never a failure.

import { totalMass, type UncertainNode } from '../model/node.js';
import { createRandom } from '../model/random.js';
import { mergeSummaries } from '../summary/mergeSummaries.js';
import { describePoint, describeRoughly, describeShare } from './describe.js';
import { worstEstimate, type Estimate } from './distortion.js';
import { checkMass } from './exactChecks.js';
import { Violation, type Subject } from './subject.js';
import type { Trial } from './trials.js';

export interface Accuracy {
  readonly k: number;
  readonly epsilon: number;
  /** Whether the reducer claims to keep the total mass exactly. */
  readonly keepsMass: boolean;
}

/** A reducer that meets ε nine times in ten fails them all with a chance of 1e-10. */
const ATTEMPTS = 10;
const CENTER_SETS = 10;

export function describeCenters(centers: readonly (readonly number[])[]): string {
  return `the center${centers.length > 1 ? 's' : ''} ${centers.map(describePoint).join(', ')}`;
}

/** Fact 5 of the paper: errors compound, each time a coreset is reduced again. */
function checkError(
  trial: Trial,
  { k, epsilon }: Accuracy,
  depth: number,
  coresetFor: (seed: number) => readonly UncertainNode[],
): void {
  const allowed = (1 + epsilon) ** depth - 1;
  const misses: Estimate[] = [];
  for (let seed = trial.seed; misses.length < ATTEMPTS; seed++) {
    const coreset = coresetFor(seed);
    const settings = { k, centerSets: CENTER_SETS, space: {} };
    const worst = worstEstimate(trial.nodes, coreset, settings, createRandom(seed + 2 ** 29));
    if (worst.error <= allowed) return;
    misses.push(worst);
  }
  const [{ centers, cost, estimate, error }] = misses;
  const compounded = depth > 1 ? ` (epsilon ${epsilon}, over ${depth} reductions)` : '';
  throw new Violation(
    `the cost was off by more than ${describeShare(allowed)}${compounded} with each of ` +
      `${ATTEMPTS} seeds. With the first, the nodes cost ${describeRoughly(cost)} at ` +
      `${describeCenters(centers)}, but the coreset says ${describeRoughly(estimate)}` +
      (cost > 0 ? `: ${describeShare(error)} off` : ''),
  );
}

export function costWithinEpsilon(subject: Subject, trial: Trial, accuracy: Accuracy): void {
  checkError(trial, accuracy, subject.depth(trial), (seed) => subject.coreset({ ...trial, seed }));
}

/** A coreset of the coresets of the parts must stand for the whole. */
export function mergesConsistent(subject: Subject, trial: Trial, accuracy: Accuracy): void {
  const merge = subject.streamed ? mergeShards : mergeTwoParts;
  checkError(trial, accuracy, 2, (seed) => {
    const merged = merge(subject, { ...trial, seed });
    if (accuracy.keepsMass) {
      checkMass(totalMass(trial.nodes), totalMass(merged), 'the merge of its parts');
    }
    return merged;
  });
}

/** Of unequal length, so that their coresets come back with unequal weights. */
function mergeTwoParts(subject: Subject, { nodes, size, seed }: Trial): readonly UncertainNode[] {
  const context = { size, random: createRandom(seed) };
  const cut = Math.ceil(nodes.length / 4);
  const parts = [nodes.slice(0, cut), nodes.slice(cut)];
  return subject.reduce(
    parts.flatMap((part) => subject.reduce(part, context)),
    context,
  );
}

/** As machines would: a summary of each shard, and one reduction of their merge. */
function mergeShards(subject: Subject, { nodes, size, seed }: Trial): readonly UncertainNode[] {
  const length = 2 * size;
  const summaries = Array.from({ length: Math.ceil(nodes.length / length) }, (_, shard) => {
    const part = nodes.slice(shard * length, (shard + 1) * length);
    return subject.summarize({ nodes: part, size, seed: seed + (shard + 1) * ATTEMPTS });
  });
  const merged = mergeSummaries(summaries, { reduceFn: subject.reduce, seed });
  return subject.reduce(merged.nodes, { size, random: createRandom(seed) });
}
