// Assigns nodes to given centers, one at a time, by exact expected distance.
import { massOf, type UncertainNode } from '../model/node.js';
import { checkNode } from '../model/checkNodes.js';
import { frameFor, type Frame } from '../geometry/frame.js';
import { NodeSlot } from '../geometry/nodeSlot.js';
import type { NodeTable } from '../geometry/nodeTable.js';
import { spaceOf } from '../model/space.js';
import type { Clustering } from '../model/clustering.js';

/** Centers to assign to. A whole clustering also tells each cluster's id and usual distance. */
export type Centers = Partial<Omit<Clustering, 'centers'>> & {
  readonly centers: readonly (readonly number[])[];
};

/** A node with its nearest cluster, as `assign` emits it. */
export interface Assignment {
  readonly node: UncertainNode;
  /** The index of the nearest center. */
  readonly cluster: number;
  /** That cluster's lasting id. */
  readonly id: number;
  /** The expected distance to that center. */
  readonly distance: number;
  /** The distance when realized, over the cluster's mean: about 1 is usual, 3 or more is far. */
  readonly score: number;
}

/** Finds the nearest center of one node after another, and adds up their exact cost. */
export class Assigner {
  private readonly slot: NodeSlot;
  private readonly weights: number[];
  private readonly costs: number[];
  private table?: NodeTable;
  private centers = 0;
  private bounds = 0;

  constructor(private readonly given: Centers) {
    const { centers } = given;
    const content = centers.map((coordinates) => ({ coordinates }));
    this.slot = new NodeSlot(frameFor(given, centers[0].length, content), centers.length);
    this.weights = centers.map(() => 0);
    this.costs = centers.map(() => 0);
  }

  /** `item` is the node's place in its stream, for an error. */
  assign(node: UncertainNode, item: number): Assignment {
    const { given, slot } = this;
    checkNode(node, item, given, given.centers[0].length);
    const table = this.load(node);
    const { numbers, kernels, dimension } = table;
    const { centers, bounds } = this;
    const k = given.centers.length;
    // The distance from the mean is a lower bound, and mostly names the winner.
    kernels.straightDistances(centers, k, table.means, bounds);
    let likely = 0;
    for (let other = 1; other < k; other++) {
      if (numbers[bounds + other] < numbers[bounds + likely]) likely = other;
    }
    let cluster = likely;
    let least = kernels.expectedDistance(0, centers + likely * dimension);
    for (let other = 0; other < k; other++) {
      if (other === likely || numbers[bounds + other] >= least) continue;
      const distance = kernels.expectedDistance(0, centers + other * dimension);
      if (distance >= least) continue;
      least = distance;
      cluster = other;
    }
    least *= slot.frame.unit;
    this.weights[cluster] += massOf(node);
    this.costs[cluster] += massOf(node) * least;
    const score = least === 0 ? 0 : least / this.usualDistance(cluster);
    const id = given.ids?.[cluster] ?? cluster;
    return { node, cluster, id, distance: least * node.totalProbability, score };
  }

  /** Makes this the node that `pull` works on, as `assign` does. */
  load(node: UncertainNode): NodeTable {
    const table = this.slot.load(node);
    if (table !== this.table) this.loadCenters(table);
    return table;
  }

  get frame(): Frame {
    return this.slot.frame;
  }

  /** Runs the kernel `pull` for the node last loaded. The table's `output` holds the result. */
  pull(cluster: number): NodeTable {
    const table = this.table as NodeTable;
    table.kernels.pull(table.everyNode, 1, this.centers + cluster * table.dimension, table.output);
    return table;
  }

  /** A cluster of no width borrows the mean of all. Bare centers use the nodes seen so far. */
  private usualDistance(cluster: number): number {
    const { costs, weights, cost } = this.given;
    const own = costs && weights ? costs[cluster] / weights[cluster] : 0;
    if (own > 0) return own;
    const overall = cost && weights ? cost / weights.reduce((sum, weight) => sum + weight) : 0;
    return overall || this.costs[cluster] / this.weights[cluster] || Infinity;
  }

  private loadCenters(table: NodeTable): void {
    const { centers } = this.given;
    this.table = table;
    this.centers = table.workspace.allotNumbers(centers.length * table.dimension);
    this.bounds = table.workspace.allotNumbers(centers.length);
    this.slot.frame.write(centers.flat(), table.numbers, this.centers);
  }

  /** The centers as given, with the weights and costs of the nodes assigned so far. */
  tally(): Clustering {
    const { centers, ids = [...centers.keys()], columns } = this.given;
    return {
      centers: centers.map((center) => [...center]),
      ids: [...ids],
      weights: [...this.weights],
      costs: [...this.costs],
      cost: this.costs.reduce((sum, cost) => sum + cost),
      ...spaceOf(this.given),
      ...(columns && { columns }),
    };
  }

  release(): void {
    this.slot.release();
  }
}
