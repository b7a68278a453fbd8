// Tells how far the cost on a summary may lie from the exact cost of the same centers.
//
// Each reduced bucket is cut into strata once more, as the nodes before it were. How the distances
// differ within these strata gives the variance. The factors that carry it over to the real sample
// are measured, and spec/lib/cluster/costError.long.spec.ts holds them to exact costs.
import { MAX_FAR_SHARE, splitFar } from '../geometry/farPoints.js';
import { frameFor } from '../geometry/frame.js';
import { sketchNodes } from '../geometry/sketch.js';
import type { Clustering } from '../model/clustering.js';
import { realizationCount, totalMass, type UncertainNode } from '../model/node.js';
import type { ReducedRun, Sampling } from '../model/sampling.js';
import { stratify } from '../sampling/strata.js';
import { Assigner } from './assigner.js';
import { cappedDistances } from './glitches.js';
import type { Placement } from './placement.js';
import type { Problem } from './problem.js';

/** The variance is itself estimated, so this is more than a normal distribution needs for 95%. */
const DEVIATIONS = 2.3;
/**
 * Balancing cancels errors as far as the distance is linear across a stratum. It leaves a share of
 * the variance, within these bounds, that grows with the stratum's squared width over its distance.
 */
const [LEAST_LEFT, LEFT_PER_WIDTH, MOST_LEFT] = [0.008, 1.55, 0.85];
/** In a stratum of few nodes, their shapes may seem to make any multiple of the scatter. */
const MOST_UNSEEN = 2;
/** The factors are for strata of two nodes, which show less scatter than those of many. */
const PAIR_SCATTER = 0.5;
/** A cell of the gate has this many times a pair's variance, and twice its volume besides. */
const CELL_VARIANCE = 2;
/** The share of a cluster's variance that the rings of the published reducers leave. */
const LEFT_BY_OTHERS = 0.6;
/** Where clusters touch, the sample also decides where they part, which flatters the cost more. */
const CONTEST_FLATTERY = 4.2;
/** A node's squared distance to the next center exceeds its own by this share of the squared gap. */
const GAP_WEIGHT = 0.4;
/** Even a cluster that stands alone is flattered, as far as no balancing cancels the errors. */
const [LEAST_CONTEST_OF_OTHERS, LEAST_CONTEST_PER_LEFT] = [1 / 3, 0.6];
/** Balancing lessens the flattery too, by this power of the share of the variance that it leaves. */
const FLATTERY_POWER = 0.4;
/** The buckets with this share of the squared costs are measured, and stand for the rest. */
const MEASURED_SHARE = 0.85;
/** Of their strata, at most about so many are. */
const MEASURED_STRATA = 1000;
const GOLDEN_RATIO = 0.6180339887;
/** Thinning leaves this share of a plain sample's variance for each column, up to the most. */
const [THINNING_LEFT_PER_COLUMN, MOST_THINNING_LEFT] = [0.01, 0.15];
const THINNED_NODES_MEASURED = 32;
/** A reduction that only joins equal nodes still adds in another order. */
const ROUNDING = 1e-12;

/** In units of the cost, so that no square overflows. */
interface Errors {
  readonly variance: number;
  /** How much too low the cost is, because the centers were chosen on the sample. */
  readonly optimism: number;
}

/** Nodes of which one is drawn for all, and the share of that draw's variance that is left. */
interface Stratum {
  readonly members: readonly number[];
  readonly left: number;
}

/** The weighted sum of squared offsets from the mean. */
class Scatter {
  mass = 0;
  mean = 0;
  sum = 0;

  add(value: number, mass: number): void {
    if (mass === 0) return;
    const offset = value - this.mean;
    this.mean += offset * (mass / (this.mass += mass));
    this.sum += mass * offset * (value - this.mean);
  }
}

/** Half the width of a 95% interval around the cost of a clustering of the problem's nodes. */
export function costErrorOf(problem: Problem, found: Clustering, placed: Placement): number {
  const { nodes, sampling, outliers } = problem;
  if (!sampling || (sampling.reduced.length === 0 && !sampling.isThinned)) return 0;
  // Moving a realization that is set aside changes no cost.
  const placement = outliers
    ? { ...placed, distances: cappedDistances(nodes, found, outliers) }
    : placed;
  const { masses, distances } = placement;
  let cost = 0;
  for (let node = 0; node < masses.length; node++) cost += masses[node] * distances[node];
  if (cost === 0) return 0;
  let { variance, optimism } = reductionErrors(problem, sampling, placement, cost);
  if (sampling.isThinned) {
    const thinning = thinningErrors(nodes, found, placement, cost);
    variance += thinning.variance;
    optimism += thinning.optimism;
  }
  return cost * (DEVIATIONS * Math.sqrt(variance) + optimism + ROUNDING);
}

function reductionErrors(
  problem: Problem,
  { reduced, gated }: Sampling,
  placement: Placement,
  cost: number,
): Errors {
  const { masses, distances, flattery } = placement;
  const { nodes, isBalanced } = problem;
  const mass = totalMass(nodes);
  const runs = reduced.map((run) => {
    let squares = 0;
    for (let node = run.start; node < run.start + run.length; node++) {
      squares += ((masses[node] * distances[node]) / cost) ** 2;
    }
    // A merge's own run and the one that it inherits have the same nodes, and both are needed.
    return { ...run, squares: run.length > run.size ? squares : run.share * squares };
  });
  const squares = runs.reduce((sum, run) => sum + run.squares, 0);
  const bucketSize = runs.reduce((least, { size }) => Math.min(least, size), Infinity);
  let [measured, variance, optimism, cellMass, cellScatter] = [0, 0, 0, 0, 0];
  const chosen = runs
    .sort((a, b) => b.squares - a.squares)
    .filter((run) => measured < MEASURED_SHARE * squares && (measured += run.squares));
  const strataCount = chosen.reduce((sum, { size }) => sum + size / 2, 0);
  const step = isBalanced ? Math.ceil(strataCount / MEASURED_STRATA) : 1;
  for (const run of chosen) {
    const crowding = Math.max(1, run.length / run.size);
    const asPairs = crowding > 1 ? PAIR_SCATTER : 1;
    const strata = isBalanced
      ? strataOf(problem, placement, run, step)
      : clustersOf(placement, run);
    for (const { members, left } of strata) {
      const costs = new Scatter();
      let ownSquares = 0;
      let flattered = 0;
      for (let at = 0; at < members.length; at++) {
        const node = members[at];
        const share = masses[node] / mass;
        costs.add((distances[node] / cost) * mass, share);
        ownSquares += share * share;
        const contest = Math.max(
          isBalanced ? LEAST_CONTEST_PER_LEFT * Math.min(1, left) : LEAST_CONTEST_OF_OTHERS,
          contestOf(placement, node),
        );
        flattered += (masses[node] * Math.min(flattery[node], distances[node]) * contest) / cost;
      }
      const { mass: own, sum: scatter } = costs;
      if (run.size === bucketSize) {
        cellMass += own;
        cellScatter += asPairs * scatter;
      }
      const drawn = isBalanced ? asPairs * own : (crowding * ownSquares) / own || 0;
      variance += run.share * left * scatter * drawn;
      optimism += run.share * crowding * left ** FLATTERY_POWER * CONTEST_FLATTERY * flattered;
    }
  }
  const whole = (step * squares) / measured || 0;
  const cellVariance = CELL_VARIANCE * 4 ** (1 / nodes[0].dimension) * cellScatter;
  const byGate = (gated * cellVariance) / cellMass || 0;
  return { variance: whole * variance + byGate, optimism: whole * optimism };
}

/** Near 1 where another center is about as near as the node's own, and near 0 where all are far. */
function contestOf({ labels, meanDistances, gaps }: Placement, node: number): number {
  const gap = gaps[labels[node]] / meanDistances[node];
  return 1 / (1 + GAP_WEIGHT * gap * gap) || 0;
}

/** Cuts a run's nodes into strata, and gives about one in every `step` of them. */
function strataOf(
  { nodes, space }: Problem,
  placement: Placement,
  run: ReducedRun,
  step: number,
): Stratum[] {
  const { start, length, size } = run;
  const own = nodes.slice(start, start + length);
  const frame = frameFor(space, own[0].dimension, own);
  const sketches = sketchNodes(own, frame);
  // A few glitches were each kept as they came, so they add no error.
  const parts = splitFar(sketches, MAX_FAR_SHARE);
  const bulk = parts && parts.far.length < length / 4 ? parts.bulk : undefined;
  const table = bulk ? sketches.subset(bulk) : sketches;
  const { numbers, output, dimension, count } = table;
  const {
    order,
    ends,
    at: addresses,
  } = stratify(table, Math.max(1, (size - (length - count)) >> 1));
  const strata: Stratum[] = [];
  for (let from = 0, index = 0; from < count; from = ends[from], index++) {
    // Neighbors in the list are often one stratum's halves, so a fixed step would favor one side.
    if (((index * GOLDEN_RATIO) % 1) * step >= 1) continue;
    const members: number[] = [];
    const distances = new Scatter();
    const byShape = new Scatter();
    for (let at = from; at < ends[from]; at++) {
      const node = start + (bulk ? bulk[order[at]] : order[at]);
      members.push(node);
      const distance = placement.distances[node] / frame.unit;
      distances.add(distance, 1);
      if (!sketches.shape.deviations) continue;
      const deviation = numbers[table.meanOf(order[at]) + dimension - 1];
      byShape.add(distance - Math.hypot(placement.meanDistances[node] / frame.unit, deviation), 1);
    }
    table.kernels.moments(addresses.list + from, members.length, output);
    const scatter = numbers[output + 2 * dimension + 1] / numbers[output + 2 * dimension];
    const width = scatter / distances.mean ** 2 || 0;
    // Balancing cannot cancel the part of a node's distance that its sketch does not show.
    const unseen = Math.min(MOST_UNSEEN, byShape.sum / distances.sum || 0);
    const left = Math.min(MOST_LEFT, LEAST_LEFT + LEFT_PER_WIDTH * width) + unseen;
    // The reducer had room to spare, so it joined only equal nodes.
    strata.push({ members, left: length < size ? 0 : left });
  }
  if (bulk) table.release();
  sketches.release();
  return strata;
}

/** The strata for any reducer but the default one, which is only assumed to sample each cluster. */
function clustersOf({ labels }: Placement, { start, length }: ReducedRun): Stratum[] {
  const groups = new Map<number, number[]>();
  for (let node = start; node < start + length; node++) {
    if (!groups.get(labels[node])?.push(node)) groups.set(labels[node], [node]);
  }
  return [...groups.values()].map((members) => ({ members, left: LEFT_BY_OTHERS }));
}

/** The errors that come of keeping only some realizations of each node. */
function thinningErrors(
  nodes: readonly UncertainNode[],
  found: Clustering,
  { labels, masses, distances }: Placement,
  cost: number,
): Errors {
  const assigner = new Assigner(found);
  const step = Math.ceil(nodes.length / THINNED_NODES_MEASURED);
  let variance = 0;
  for (let index = 0; index < nodes.length; index += step) {
    const node = nodes[index];
    assigner.load(node);
    assigner.rowDistances(labels[index], node).forEach((distance, row) => {
      const share = node.probabilities[row] / node.totalProbability;
      // A glitch is never thinned away, so it counts no more than a realization on the center.
      const offset = Math.min(distance - distances[index], distances[index]);
      variance += ((masses[index] * share * offset) / cost) ** 2;
    });
  }
  assigner.release();
  const left = Math.min(MOST_THINNING_LEFT, THINNING_LEFT_PER_COLUMN * nodes[0].dimension);
  const rows = realizationCount(nodes);
  const optimism = (CONTEST_FLATTERY * left * found.centers.length) / rows;
  return { variance: left * step * variance, optimism };
}
