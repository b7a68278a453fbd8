// Where the nodes of a solved problem lie, and how much the fit to those very nodes flatters them.
import { frameFor, pointIn, type Frame } from '../geometry/frame.js';
import { NodeTable } from '../geometry/nodeTable.js';
import { massOf, type UncertainNode } from '../model/node.js';
import type { Centers } from './assigner.js';
import { ClusterState } from './clusterState.js';
import { writeCenters } from './search.js';

/** Each list but `gaps` has an entry for each node. */
export interface Placement {
  readonly labels: Int32Array;
  readonly masses: Float64Array;
  /** To its center, given that it is realized. */
  readonly distances: Float64Array;
  /** From the node's mean to its center. */
  readonly meanDistances: Float64Array;
  /** How much farther that center would lie, had the node not pulled on it. */
  readonly flattery: Float64Array;
  /** From each center to the nearest other one. */
  readonly gaps: Float64Array;
}

/** The nodes pass through tables of about this many numbers, so that no large one is needed. */
const TABLE_NUMBERS = 2 ** 17;

/** For checked nodes of positive mass. `labels` name their nearest centers, if those are known. */
export function placementOf(
  nodes: readonly UncertainNode[],
  given: Centers,
  labels?: Int32Array,
): Placement {
  const { centers } = given;
  const content = centers.map((coordinates) => ({ coordinates }));
  const frame = frameFor(given, centers[0].length, content);
  const points = centers.map((center) => pointIn(frame, center));
  const placement: Placement = {
    labels: new Int32Array(nodes.length),
    masses: new Float64Array(nodes.length),
    distances: new Float64Array(nodes.length),
    meanDistances: new Float64Array(nodes.length),
    flattery: new Float64Array(nodes.length),
    gaps: new Float64Array(centers.length),
  };
  for (let from = 0, to = 0; from < nodes.length; from = to) {
    for (let numbers = 0; to < nodes.length && numbers < TABLE_NUMBERS; to++) {
      numbers += nodes[to].coordinates.length;
      placement.masses[to] = massOf(nodes[to]);
    }
    const table = NodeTable.of(nodes.slice(from, to), frame, centers.length);
    const partition = new ClusterState(table);
    writeCenters(partition, points);
    if (labels) partition.takeLabels(centers.length, labels.subarray(from, to));
    else partition.reset(centers.length);
    copyFrom(partition, frame, from, placement);
    if (from === 0) findGaps(partition, frame, placement.gaps);
    table.release();
  }
  addFlattery(placement);
  return placement;
}

function copyFrom(partition: ClusterState, { unit }: Frame, from: number, into: Placement): void {
  const { table, labels, distances } = partition;
  const { count, isPoints } = table;
  into.labels.set(labels, from);
  for (let node = 0; node < count; node++) {
    into.distances[from + node] = unit * distances[node];
    into.meanDistances[from + node] =
      unit *
      (isPoints
        ? distances[node]
        : table.straightDistance(table.meanOf(node), partition.center(labels[node])));
  }
}

function findGaps(partition: ClusterState, { unit }: Frame, gaps: Float64Array): void {
  const { table, k } = partition;
  const out = table.workspace.allotNumbers(k);
  gaps.fill(Infinity);
  for (let cluster = 1; cluster < k; cluster++) {
    table.kernels.straightDistances(partition.center(0), cluster, partition.center(cluster), out);
    for (let other = 0; other < cluster; other++) {
      const gap = unit * table.numbers[out + other];
      if (gap < gaps[other]) gaps[other] = gap;
      if (gap < gaps[cluster]) gaps[cluster] = gap;
    }
  }
}

function addFlattery({
  labels,
  masses,
  distances,
  meanDistances,
  flattery,
  gaps,
}: Placement): void {
  // A center gives way to a pull by the pull over this sum, as in a Weiszfeld step.
  const stiffness = new Float64Array(gaps.length);
  for (let node = 0; node < labels.length; node++) {
    stiffness[labels[node]] += masses[node] / distances[node];
  }
  for (let node = 0; node < labels.length; node++) {
    const distance = distances[node];
    const others = stiffness[labels[node]] - masses[node] / distance;
    // Realizations on all sides of a center hardly pull on it.
    const pull = meanDistances[node] / distance;
    if (others > 0) flattery[node] = Math.min(distance, (masses[node] * pull * pull) / others);
  }
}
