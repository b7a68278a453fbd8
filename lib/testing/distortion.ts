// Measures how far the costs of a coreset lie from those of its nodes.
import { ArgumentCheck } from '../model/arguments.js';
import type { Point } from '../cluster/search.js';
import { DataError, EmptyInputError } from '../model/errors.js';
import { MAX_K } from '../model/limits.js';
import { massOf, type UncertainNode } from '../model/node.js';
import { createRandom, type Random } from '../model/random.js';
import { checkNode } from '../model/checkNodes.js';
import { frameFor } from '../geometry/frame.js';
import { checkSpace, SPACE_OPTIONS, spaceOf, type Space } from '../model/space.js';
import { CostMeter } from './costMeter.js';

/** The options of `distortion`. */
export interface DistortionOptions extends Space {
  /** How many sets of centers to try. Default: 20. */
  readonly centerSets?: number;
  /** Default: 1. */
  readonly seed?: number;
}

/**
 * The worst relative error of the coreset's cost, over sets of up to `k` centers: local optima of
 * the coreset and of the nodes, and realizations drawn by cost and by mass. 0.02 means 2%. It is
 * a lower bound on the coreset's ε, which is the worst over all sets.
 *
 * @example
 * distortion(nodes, summary.nodes, 10);
 */
export function distortion(
  nodes: readonly UncertainNode[],
  coreset: readonly UncertainNode[],
  k: number,
  options: DistortionOptions = {},
): number {
  const check = new ArgumentCheck('distortion');
  check.rule(Array.isArray(nodes), 'nodes', 'an array of nodes', nodes);
  check.rule(Array.isArray(coreset), 'coreset', 'an array of nodes', coreset);
  check.integer('k', k, 1, MAX_K);
  check.options(options, ['centerSets', 'seed', ...SPACE_OPTIONS]);
  const { centerSets = 20, seed } = options;
  check.integer('centerSets', centerSets, 1);
  check.seed(seed);
  checkSpace(check, options);
  const space = spaceOf(options);
  for (const [source, list] of Object.entries({ nodes, coreset })) {
    try {
      list.forEach((node, index) => checkNode(node, index + 1, space, nodes[0]?.dimension));
    } catch (error) {
      throw error instanceof DataError ? new DataError(error.reason, { ...error, source }) : error;
    }
  }
  return worstEstimate(nodes, coreset, { k, centerSets, space }, createRandom(seed)).error;
}

export interface Estimate {
  readonly centers: number[][];
  readonly cost: number;
  readonly estimate: number;
  /** Relative to `cost`. */
  readonly error: number;
}

/** The centers whose cost the coreset gets most wrong. */
export function worstEstimate(
  nodes: readonly UncertainNode[],
  coreset: readonly UncertainNode[],
  { k, centerSets, space }: { k: number; centerSets: number; space: Space },
  random: Random,
): Estimate {
  const [all, kept] = [nodes, coreset].map((list) => list.filter((node) => massOf(node) > 0));
  if (all.length === 0) throw new EmptyInputError('distortion: no node has a positive mass');
  const frame = frameFor(space, all[0].dimension, all.concat(kept));
  const truth = new CostMeter(all, frame, k);
  const summary = kept.length > 0 ? new CostMeter(kept, frame, k) : undefined;
  const rounding = costRounding(all, space);

  function propose(index: number): Point[] {
    if (index % 10 === 0) return (summary ?? truth).solved(random);
    if (index % 10 === 1) return truth.solved(random);
    if (index % 2 === 0) return truth.drawnByCost(random);
    return truth.drawnByMass(index % 10 === 3 ? 1 : k, random);
  }

  const estimates = Array.from({ length: centerSets }, (_, index): Estimate => {
    const points = propose(index);
    const [cost, estimate] = [truth.cost(points), summary?.cost(points) ?? 0];
    const gap = Math.abs(estimate - cost);
    const centers = points.map((point) => frame.read(point, 0));
    return { centers, cost, estimate, error: gap <= rounding ? 0 : gap / cost };
  });
  truth.release();
  summary?.release();
  return estimates.reduce((worst, next) => (next.error > worst.error ? next : worst));
}

/** How far a cost can move when coordinates are rounded, as those of a computed mean are. */
export function costRounding(nodes: readonly UncertainNode[], { scale }: Space = {}): number {
  let sum = 0;
  for (const node of nodes) {
    let length = 0;
    for (let at = 0; at < node.dimension; at++) {
      length += Math.abs(node.coordinates[at]) * (scale?.[at] ?? 1);
    }
    sum += massOf(node) * length;
  }
  return 4 * Number.EPSILON * sum;
}
