// The invariant that a coreset's cost is right on average.
import { massOf, realizations, totalMass, type UncertainNode } from '../model/node.js';
import { createRandom } from '../model/random.js';
import { describeCenters } from './costChecks.js';
import { describeRoughly, describeShare } from './describe.js';
import { costRounding } from './distortion.js';
import { Violation, type Subject } from './subject.js';
import type { Trial } from './trials.js';

/** A relative bias below this passes. */
const TOLERANCE = 0.02;
const FIRST_RUNS = 4;
const MAX_RUNS = 512;
/** An honest mean strays further than this many standard errors once in a billion times. */
const STANDARD_ERRORS = 6;
/** An event of chance RARITY / runs shows up in all but one of a million such series. */
const RARITY = 14;

type Centers = readonly (readonly number[])[];

/**
 * Runs the reducer with more and more seeds, until its mean cost is near the truth, or further
 * from it than chance can explain. Chance has three parts:
 *
 * - the standard error of the mean;
 * - the rare draw that no run has made yet, which may put all the mass on the costliest node;
 * - the bias of rescaling a sample to the right total. By the bound of Hartley and Ross, that is
 *   about one run's deviation over the root of `size`, for each reduction.
 */
export function costUnbiased(subject: Subject, trial: Trial, k: number): void {
  const { nodes, size, seed } = trial;
  const mass = totalMass(nodes);
  const rounding = costRounding(nodes);
  const rescaling = subject.depth(trial) / Math.sqrt(size);
  let open = centersToTry(trial, k).map((centers) => {
    const cost = costOf(nodes, centers);
    const extremes = nodes.map((node) => Math.abs(mass * distanceOf(node, centers) - cost));
    return { centers, cost, range: Math.max(...extremes), sum: 0, squares: 0 };
  });

  for (let runs = 1; open.length > 0; runs++) {
    const coreset = subject.coreset({ ...trial, seed: seed + runs - 1 });
    for (const tally of open) {
      const error = costOf(coreset, tally.centers) - tally.cost;
      tally.sum += error;
      tally.squares += error ** 2;
    }
    if (runs < FIRST_RUNS || !Number.isInteger(Math.log2(runs))) continue;
    open = open.filter(({ centers, cost, range, sum, squares }) => {
      const bias = sum / runs;
      const deviation = Math.sqrt(Math.max(0, squares / runs - bias ** 2));
      // Nothing is left to chance if the reducer took no random number, ours or another's.
      const isRandom = subject.usedRandom || deviation > 1e-6 * Math.abs(bias);
      const chance = (count: number): number =>
        deviation * (STANDARD_ERRORS / Math.sqrt(count) + rescaling) + (RARITY * range) / count;
      const allowed = (count: number): number =>
        TOLERANCE * cost + rounding + (isRandom ? chance(count) : 0);
      if (Math.abs(bias) <= allowed(runs)) return Math.abs(bias) > allowed(MAX_RUNS);
      const over = isRandom ? `on average over ${runs} seeds` : 'without any randomness';
      const share = cost > 0 ? `${describeShare(Math.abs(bias) / cost)} ` : '';
      throw new Violation(
        `the nodes cost ${describeRoughly(cost)} at ${describeCenters(centers)}, but ${over} ` +
          `the coreset says ${describeRoughly(cost + bias)}: ${share}too ${bias > 0 ? 'high' : 'low'}`,
      );
    });
  }
}

/** One center at each end of the data, where a lean shows most, and sets within it. */
function centersToTry({ nodes, seed }: Trial, k: number): Centers[] {
  const points = nodes.flatMap(realizations).sort((a, b) => a[0] - b[0]);
  const random = createRandom(seed + 2 ** 29);
  const drawn = Array.from({ length: k }, () => points[Math.floor(random() * points.length)]);
  return [[points[0]], [points[points.length - 1]], [points[points.length >> 1]], drawn];
}

/** To the nearest center, given that the node is realized. */
function distanceOf(node: UncertainNode, centers: Centers): number {
  const { coordinates, probabilities, dimension, totalProbability } = node;
  let least = Infinity;
  for (const center of centers) {
    let sum = 0;
    for (let row = 0; row < probabilities.length; row++) {
      let squares = 0;
      for (let at = 0; at < dimension; at++) {
        squares += (coordinates[row * dimension + at] - center[at]) ** 2;
      }
      sum += probabilities[row] * Math.sqrt(squares);
    }
    least = Math.min(least, sum);
  }
  return totalProbability > 0 ? least / totalProbability : 0;
}

function costOf(nodes: readonly UncertainNode[], centers: Centers): number {
  return nodes.reduce((sum, node) => sum + massOf(node) * distanceOf(node, centers), 0);
}
