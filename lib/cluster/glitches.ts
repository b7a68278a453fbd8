// Takes single realizations out of nodes, so that a glitch does not take its node along.
import { centralPoint } from '../geometry/farPoints.js';
import { frameFor } from '../geometry/frame.js';
import { NodeSlot } from '../geometry/nodeSlot.js';
import {
  buildNode,
  massOf,
  realizationCount,
  realizations,
  totalMass,
  type UncertainNode,
} from '../model/node.js';
import { cutLargest, keptShareOf, limitWithout, type Cut } from '../model/outliers.js';
import type { Space } from '../model/space.js';
import { Assigner, type Centers } from './assigner.js';

/** A stray lies this many times as far out as all but the outliers do, */
const STRAY_FACTOR = 2;
/** or, with or without outliers, this many times as far as all but `WILD_SHARE` of the mass. */
const WILD_FACTOR = 100;
const WILD_SHARE = 0.02;

/**
 * The nodes without their strays: realizations far outside the data, in a node that mostly is not.
 * No center gains by going there, but they would drag the node's sketch along and drown the cost.
 */
export function withoutStrays(
  nodes: readonly UncertainNode[],
  space: Space,
  outliers: number,
): readonly UncertainNode[] {
  const rowCount = realizationCount(nodes);
  if (rowCount === nodes.length) return nodes;
  const frame = frameFor(space, nodes[0].dimension, nodes);
  const center = centralPoint(nodes, frame);
  const distances = new Float64Array(rowCount);
  const masses = new Float64Array(rowCount);
  const slot = new NodeSlot(frame);
  let at = 0;
  for (const node of nodes) {
    const table = slot.load(node);
    table.numbers.set(center, table.point);
    node.probabilities.forEach((probability, row) => {
      distances[at] = table.straightDistance(table.rows + row * table.dimension, table.point);
      masses[at++] = node.weight * probability;
    });
  }
  slot.release();
  const limit = Math.min(
    STRAY_FACTOR * limitWithout(outliers, distances, masses),
    WILD_FACTOR * limitWithout(WILD_SHARE, distances, masses) || Infinity,
  );
  at = 0;
  const tamed = nodes.map((node) => {
    const kept = withShares(
      node,
      node.probabilities.map(() => Number(distances[at++] <= limit)),
    );
    return kept && massOf(kept) > massOf(node) / 2 ? kept : node;
  });
  return tamed.some((node, index) => node !== nodes[index]) ? tamed : nodes;
}

/** What is left of the nodes once the realizations farthest from these centers are set aside. */
export function withoutOutliers(
  nodes: readonly UncertainNode[],
  centers: Centers,
  outliers: number,
): UncertainNode[] {
  const { distances, cut } = cutRealizations(nodes, centers, outliers);
  return nodes.flatMap((node, index) => {
    const shares = distances[index].map((distance) => keptShareOf(distance, cut));
    return withShares(node, shares) ?? [];
  });
}

/** Each node's distance when realized, with the realizations that are set aside moved to the limit. */
export function cappedDistances(
  nodes: readonly UncertainNode[],
  centers: Centers,
  outliers: number,
): Float64Array {
  const { distances, cut } = cutRealizations(nodes, centers, outliers);
  return Float64Array.from(nodes, ({ probabilities, totalProbability }, index) =>
    distances[index].reduce(
      (sum, distance, row) =>
        sum + (probabilities[row] / totalProbability) * Math.min(distance, cut.limit),
      0,
    ),
  );
}

function cutRealizations(
  nodes: readonly UncertainNode[],
  centers: Centers,
  outliers: number,
): { distances: number[][]; cut: Cut } {
  const assigner = new Assigner(centers);
  const distances = nodes.map((node) =>
    assigner.rowDistances(assigner.nearest(node).cluster, node),
  );
  assigner.release();
  const masses = nodes.flatMap(({ weight, probabilities }) =>
    probabilities.map((probability) => weight * probability),
  );
  const cut = cutLargest(distances.flat(), masses, outliers * totalMass(nodes));
  return { distances, cut };
}

/** The node with this share of each realization. Undefined if nothing is left. */
function withShares(node: UncertainNode, shares: readonly number[]): UncertainNode | undefined {
  if (shares.every((share) => share === 1)) return node;
  const scaled = node.probabilities.map((probability, row) => probability * shares[row]);
  const rows = realizations(node).filter((_, row) => scaled[row] > 0);
  if (rows.length === 0) return undefined;
  const probabilities = scaled.filter((probability) => probability > 0);
  return buildNode(rows.flat(), rows.length, node.dimension, {
    weight: node.weight,
    probabilities,
  });
}
