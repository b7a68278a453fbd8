// Finishes centers without a table of all the nodes.
import { PULL } from '../kernels/kernels.js';
import type { Clustering } from '../model/clustering.js';
import { massOf, totalMass, type UncertainNode } from '../model/node.js';
import { pointIn } from '../geometry/frame.js';
import type { NodeTable } from '../geometry/nodeTable.js';
import type { Space } from '../model/space.js';
import { Assigner } from './assigner.js';
import { RELAXATION } from './lloyd.js';

export interface Cluster {
  readonly center: number[];
  readonly weight: number;
  readonly cost: number;
  readonly typicalDistance: number;
}

export function clustersIn({ centers, weights, costs, typicalDistances }: Clustering): Cluster[] {
  return centers.map((center, at) => ({
    center,
    weight: weights[at],
    cost: costs[at],
    typicalDistance: typicalDistances?.[at] ?? costs[at] / weights[at],
  }));
}

/** The sums of one Weiszfeld step. */
interface Pull {
  readonly force: Float64Array;
  stiffness: number;
  /** The mass that lies on the center itself. */
  resting: number;
}

const MAX_PASSES = 30;
/** A pass must save this many times `tolerance`, since it cannot skip the clusters at rest. */
const PASS_PRICE = 5;

/**
 * Lloyd steps in passes over the nodes, one in memory at a time, until a step would save little.
 * Gives the clusters with their exact costs, and each node's cluster. With `labels`, the first pass
 * trusts them, and so spares the distances to all other centers.
 */
export function refineByPasses(
  nodes: readonly UncertainNode[],
  start: number[][],
  space: Space,
  tolerance: number,
  labels?: Int32Array,
): { clusters: Cluster[]; labels: Int32Array } {
  const mass = totalMass(nodes);
  const found = new Int32Array(nodes.length);
  for (let centers = start, passes = 1; ; passes++) {
    const assigner = new Assigner({ centers, ...space });
    const { frame } = assigner;
    const trusted = passes === 1 ? labels : undefined;
    // Centers from a projection are off in the columns left out, where long steps would swing.
    const relaxation = labels ? 1 : RELAXATION;
    const pulls = centers.map(() => ({
      force: new Float64Array(frame.dimension),
      stiffness: 0,
      resting: 0,
    }));
    nodes.forEach((node, index) => {
      if (trusted) assigner.load(node);
      const cluster = trusted ? trusted[index] : assigner.count(node).cluster;
      found[index] = cluster;
      addPull(pulls[cluster], assigner.pull(cluster), massOf(node) / mass);
    });
    const tally = assigner.tally();
    assigner.release();

    let saving = 0;
    const moved = pulls.map(({ force, stiffness, resting }, cluster) => {
      const strength = Math.sqrt(force.reduce((sum, value) => sum + value * value, 0));
      // The rule of Vardi and Zhang.
      if (strength <= resting) return centers[cluster];
      const length = (relaxation * (strength - resting)) / stiffness;
      saving += ((strength - resting) * length) / 2;
      const point = pointIn(frame, centers[cluster]);
      return frame.read(
        point.map((value, at) => value + length * (force[at] / strength)),
        0,
      );
    });
    const isSettled = saving * frame.unit <= (PASS_PRICE * tolerance * tally.cost) / mass;
    if (!trusted && (isSettled || passes === MAX_PASSES))
      return { clusters: clustersIn(tally), labels: found };
    centers = moved;
  }
}

function addPull(pull: Pull, { numbers, output, dimension }: NodeTable, share: number): void {
  const toHeld = output + dimension;
  const figures = toHeld + dimension;
  let squares = 0;
  for (let at = 0; at < dimension; at++) squares += numbers[toHeld + at] * numbers[toHeld + at];
  const held = squares > 0 ? numbers[figures + PULL.heldMass] / Math.sqrt(squares) : 0;
  if (squares === 0) pull.resting += share * numbers[figures + PULL.heldMass];
  pull.stiffness += share * (numbers[figures + PULL.stiffness] + held);
  const { force } = pull;
  for (let at = 0; at < dimension; at++) {
    force[at] += share * (numbers[output + at] + held * numbers[toHeld + at]);
  }
}
