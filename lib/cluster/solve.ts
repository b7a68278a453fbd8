// Chooses the solver and the form of the data for one clustering.
import { massOf, totalMass, type UncertainNode } from '../model/node.js';
import type { Random } from '../model/random.js';
import { frameFor, pointIn, type Frame } from '../geometry/frame.js';
import { NodeTable } from '../geometry/nodeTable.js';
import { sketchNodes } from '../geometry/sketch.js';
import { spaceOf, type Space } from '../model/space.js';
import type { Variant } from '../model/variant.js';
import type { Clustering } from '../model/clustering.js';
import { planFor, type Effort } from './effort.js';
import { Assigner } from './assigner.js';
import { withoutOutliers, withoutStrays } from './glitches.js';
import { TypicalDistance, typicalField } from './typicalDistance.js';
import { paperLloyd } from './paperLloyd.js';
import type { ClusterState } from './clusterState.js';
import { clustersIn, refineByPasses, type Cluster } from './refine.js';
import { centersOf, searchCenters, searchNarrow, searchPoints } from './search.js';

export interface SolveSettings {
  readonly space: Space;
  readonly variant: Variant;
  readonly effort: Effort;
  readonly random: Random;
  /** The share of the mass to set aside. Default: 0. */
  readonly outliers?: number;
  /** Lowers the work of the search to this, in coordinates visited. */
  readonly maxWork?: number;
  /** Centers to go on from, with a short search in place of the full one. */
  readonly start?: readonly (readonly number[])[];
}

/** A clustering, and each node's cluster where finding that again would take long. */
type Solution = Clustering & { readonly labels?: Int32Array };

const MAX_TABLE_NUMBERS = 2 ** 21;
/** The realizations of an average node, below which sketches save little. */
const MIN_BULK = 2;
/** A cost this many times that of the typical distances is mostly that of glitches. */
const DROWNED = 1.5;
const MAX_TRIMMING_ROUNDS = 10;

/** Clusters checked nodes of positive mass, at least one, by expected distance. */
export function solve(
  nodes: readonly UncertainNode[],
  k: number,
  settings: SolveSettings,
): Solution {
  const { space, variant, outliers = 0 } = settings;
  const plain = outliers === 0 ? solveWhole(nodes, k, settings) : undefined;
  if (plain && (variant === 'paper' || !isDrowned(plain))) return plain;
  const tamed = withoutStrays(nodes, space, outliers);
  if (plain && tamed === nodes) return plain;
  // The strays have used up their part of the share.
  const left =
    tamed === nodes
      ? outliers
      : Math.max(0, 1 - ((1 - outliers) * totalMass(nodes)) / totalMass(tamed));
  // The published solver knows no outliers.
  const { centers } = solveWhole(tamed, k, { ...settings, variant: 'default', outliers: left });
  return finishOnRealizations(nodes, centers, settings);
}

function isDrowned({ typicalDistances, weights, cost }: Clustering): boolean {
  const typicalCost = typicalDistances?.reduce(
    (sum, typical, at) => sum + typical * weights[at],
    0,
  );
  return cost > DROWNED * (typicalCost ?? Infinity);
}

/** The search sets whole nodes aside. This moves its centers on, with single realizations set aside. */
function finishOnRealizations(
  nodes: readonly UncertainNode[],
  start: number[][],
  { space, effort, outliers = 0 }: SolveSettings,
): Clustering {
  const measure = (centers: number[][]): Clustering => {
    const assigner = new Assigner({ centers, ...space }, outliers);
    for (const node of nodes) assigner.count(node);
    assigner.release();
    return assigner.tally();
  };
  const { tolerance } = planFor(effort, start.length, false);
  const isFinished = outliers === 0 || nodes.every((node) => node.probabilities.length === 1);
  let best = measure(start);
  for (let round = 0; !isFinished && round < MAX_TRIMMING_ROUNDS; round++) {
    const kept = withoutOutliers(nodes, best, outliers);
    const moved = refineByPasses(kept, best.centers, space, tolerance).clusters;
    const [next, former] = [measure(moved.map(({ center }) => center)), best];
    if (next.cost < former.cost) best = next;
    if (next.cost >= former.cost * (1 - 10 * tolerance)) break;
  }
  const { outlierWeight } = best;
  return { ...inOrder(clustersIn(best), space), ...(outliers > 0 && { outlierWeight }) };
}

/** Serves or sets aside each node as a whole. With outliers, only the centers are of use. */
function solveWhole(nodes: readonly UncertainNode[], k: number, settings: SolveSettings): Solution {
  const { space, variant, effort, random, outliers, start = [] } = settings;
  const content =
    start.length > 0 ? [{ coordinates: Float64Array.from(start.flat()) }, ...nodes] : nodes;
  const frame = frameFor(space, nodes[0].dimension, content);
  const plan = { ...planFor(effort, k, start.length > 0), outliers };
  plan.searchWork = Math.min(plan.searchWork, settings.maxWork ?? Infinity);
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
    const kept = outliers ? withoutOutliers(nodes, { centers, ...space }, outliers) : nodes;
    const likely = outliers ? undefined : rough?.labels;
    const { clusters, labels } = refineByPasses(kept, centers, space, plan.tolerance, likely);
    const clustering = inOrder(clusters, space);
    const places = clusters.map(({ center }) =>
      clustering.centers.findIndex((sorted) => compare(sorted, center) === 0),
    );
    // Only a table can tell whether more centers would help.
    if (clustering.centers.length === k)
      return { ...clustering, labels: labels.map((label) => places[label]) };
  }
  const table = NodeTable.of(nodes, frame, k);
  const partition =
    variant === 'paper'
      ? paperLloyd(table, k, random)
      : searchCenters(table, k, plan, startPoints, random, rough);
  const clusters = clustersOf(partition, (index) => massOf(nodes[index]), frame);
  table.release();
  return inOrder(clusters, space);
}

/** Whether a table of all realizations would take more time and memory than a few passes. */
function isBulky(nodes: readonly UncertainNode[], isNarrowed: boolean): boolean {
  const numbers = nodes.reduce((sum, node) => sum + node.coordinates.length, 0);
  if (numbers <= MAX_TABLE_NUMBERS) return false;
  return isNarrowed || numbers > MIN_BULK * nodes.length * nodes[0].dimension;
}

export function clustersOf(
  partition: ClusterState,
  massAt: (node: number) => number,
  frame: Frame,
): Cluster[] {
  const { labels, distances, table } = partition;
  const all = Array.from({ length: partition.k }, (_, cluster) => ({
    center: frame.read(table.numbers, partition.center(cluster)),
    weight: 0,
    cost: 0,
    typical: new TypicalDistance(),
  }));
  for (let node = 0; node < labels.length; node++) {
    const own = all[labels[node]];
    const mass = massAt(node);
    const distance = distances[node] * frame.unit;
    own.weight += mass;
    own.cost += mass * distance;
    own.typical.add(distance, mass);
  }
  return all.map(({ typical, ...cluster }) => ({ ...cluster, typicalDistance: typical.value }));
}

export function inOrder(all: readonly Cluster[], space: Space): Clustering {
  const clusters = all
    .filter(({ weight }) => weight > 0)
    .sort((a, b) => compare(a.center, b.center));
  const weights = clusters.map(({ weight }) => weight);
  const costs = clusters.map(({ cost }) => cost);
  return {
    centers: clusters.map(({ center }) => center),
    ids: [...clusters.keys()],
    weights,
    costs,
    cost: clusters.reduce((total, { cost }) => total + cost, 0),
    ...typicalField(
      clusters.map(({ typicalDistance }) => typicalDistance),
      costs,
      weights,
    ),
    ...spaceOf(space),
  };
}

function compare(a: readonly number[], b: readonly number[]): number {
  const column = a.findIndex((value, at) => value !== b[at]);
  return column < 0 ? 0 : a[column] - b[column];
}
