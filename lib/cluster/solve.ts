// Chooses the solver and the form of the data for one clustering.
import { massOf, type UncertainNode } from '../model/node.js';
import type { Random } from '../model/random.js';
import { frameFor, pointIn, type Frame } from '../geometry/frame.js';
import { NodeTable } from '../geometry/nodeTable.js';
import { sketchNodes } from '../geometry/sketch.js';
import { spaceOf, type Space } from '../model/space.js';
import type { Variant } from '../model/variant.js';
import type { Clustering } from '../model/clustering.js';
import { planFor, type Effort } from './effort.js';
import { paperLloyd } from './paperLloyd.js';
import type { ClusterState } from './clusterState.js';
import { refineByPasses, type Cluster } from './refine.js';
import { centersOf, searchCenters, searchNarrow, searchPoints } from './search.js';

export interface SolveSettings {
  readonly space: Space;
  readonly variant: Variant;
  readonly effort: Effort;
  readonly random: Random;
  /** Centers to go on from, with a short search in place of the full one. */
  readonly start?: readonly (readonly number[])[];
}

const MAX_TABLE_NUMBERS = 2 ** 21;
/** The realizations of an average node, below which sketches save little. */
const MIN_BULK = 2;

/** Clusters checked nodes of positive mass, at least one, by expected distance. */
export function solve(
  nodes: readonly UncertainNode[],
  k: number,
  settings: SolveSettings,
): Clustering {
  const { space, variant, effort, random, start = [] } = settings;
  const content =
    start.length > 0 ? [...start.map((coordinates) => ({ coordinates })), ...nodes] : nodes;
  const frame = frameFor(space, nodes[0].dimension, content);
  const plan = planFor(effort, k, start.length > 0);
  const startPoints = start.map((center) => pointIn(frame, center));
  const isCold = variant === 'default' && start.length === 0;
  const rough = isCold ? searchNarrow(nodes, frame, k, plan, random) : undefined;
  if (variant === 'default' && isBulky(nodes, rough !== undefined)) {
    let points = rough?.centers;
    if (!points) {
      const { partition } = searchPoints(
        sketchNodes(nodes, frame, k),
        k,
        plan,
        startPoints,
        random,
      );
      points = centersOf(partition);
      partition.table.release();
    }
    const centers = points.map((center) => frame.read(center, 0));
    const clustering = inOrder(
      refineByPasses(nodes, centers, space, plan.tolerance, rough?.labels),
      space,
    );
    // Only a table can tell whether more centers would help.
    if (clustering.centers.length === k) return clustering;
  }
  const table = NodeTable.of(nodes, frame, k);
  const partition =
    variant === 'paper'
      ? paperLloyd(table, k, random)
      : searchCenters(table, k, plan, startPoints, random, rough);
  const clusters = clustersOf(partition, nodes, frame);
  table.release();
  return inOrder(clusters, space);
}

/** Whether a table of all realizations would take more time and memory than a few passes. */
function isBulky(nodes: readonly UncertainNode[], isNarrowed: boolean): boolean {
  const numbers = nodes.reduce((sum, node) => sum + node.coordinates.length, 0);
  if (numbers <= MAX_TABLE_NUMBERS) return false;
  return isNarrowed || numbers > MIN_BULK * nodes.length * nodes[0].dimension;
}

function clustersOf(
  partition: ClusterState,
  nodes: readonly UncertainNode[],
  frame: Frame,
): Cluster[] {
  const { labels, distances, table } = partition;
  const all = Array.from({ length: partition.k }, (_, cluster) => ({
    center: frame.read(table.numbers, partition.center(cluster)),
    weight: 0,
    cost: 0,
  }));
  nodes.forEach((node, index) => {
    all[labels[index]].weight += massOf(node);
    all[labels[index]].cost += massOf(node) * (distances[index] * frame.unit);
  });
  return all;
}

function inOrder(all: readonly Cluster[], space: Space): Clustering {
  const clusters = all
    .filter(({ weight }) => weight > 0)
    .sort((a, b) => compare(a.center, b.center));
  return {
    centers: clusters.map(({ center }) => center),
    ids: [...clusters.keys()],
    weights: clusters.map(({ weight }) => weight),
    costs: clusters.map(({ cost }) => cost),
    cost: clusters.reduce((total, { cost }) => total + cost, 0),
    ...spaceOf(space),
  };
}

function compare(a: readonly number[], b: readonly number[]): number {
  const column = a.findIndex((value, at) => value !== b[at]);
  return column < 0 ? 0 : a[column] - b[column];
}
