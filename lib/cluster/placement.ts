// Where the nodes of a solved problem lie, and how much the fit to those very nodes flatters them.
import { massOf, type UncertainNode } from '../model/node.js';
import { Assigner, type Centers } from './assigner.js';

/** For each node, by its index. */
export interface Placement {
  readonly labels: Int32Array;
  readonly masses: Float64Array;
  /** To its center, given that it is realized. */
  readonly distances: Float64Array;
  /** From its mean. */
  readonly meanDistances: Float64Array;
  /** How much farther that center would lie, had the node not pulled on it. */
  readonly flattery: Float64Array;
  /** Near 1 where another center is about as near, and near 0 where all others are far. */
  readonly contests: Float64Array;
}

export function placementOf(nodes: readonly UncertainNode[], centers: Centers): Placement {
  const labels = new Int32Array(nodes.length);
  const [masses, distances, meanDistances, flattery, contests] = Array.from(
    { length: 5 },
    () => new Float64Array(nodes.length),
  );
  // A center gives way to a pull by the pull over this sum, as in a Weiszfeld step.
  const stiffness = new Float64Array(centers.centers.length);
  const assigner = new Assigner(centers);
  for (let index = 0; index < nodes.length; index++) {
    const { cluster, distance, meanDistance, nextMeanDistance } = assigner.nearest(nodes[index]);
    labels[index] = cluster;
    distances[index] = distance;
    meanDistances[index] = meanDistance;
    contests[index] = Math.min(1, (meanDistance / nextMeanDistance) ** 2 || 0);
    masses[index] = massOf(nodes[index]);
    stiffness[cluster] += masses[index] / distance;
    // Realizations on all sides of a center hardly pull on it.
    flattery[index] = distance && masses[index] * (meanDistance / distance) ** 2;
  }
  assigner.release();
  for (let index = 0; index < nodes.length; index++) {
    const others = stiffness[labels[index]] - masses[index] / distances[index];
    flattery[index] = others > 0 ? Math.min(distances[index], flattery[index] / others) : 0;
  }
  return { labels, masses, distances, meanDistances, flattery, contests };
}
