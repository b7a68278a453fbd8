// Assigns nodes to given centers, one at a time, by exact expected distance.
import { massOf, type UncertainNode } from '../model/node.js';
import { checkNode } from '../model/checkNodes.js';
import { frameFor, type Frame } from '../geometry/frame.js';
import { NodeSlot } from '../geometry/nodeSlot.js';
import type { NodeTable } from '../geometry/nodeTable.js';
import { spaceOf } from '../model/space.js';
import type { Clustering } from '../model/clustering.js';
import { farColumnsOf, type FarColumn } from './farColumns.js';
import { cautiousPValue, pValueOn } from './pValueCurve.js';
import { TrimmedCosts } from './trimmedCosts.js';
import { TypicalDistance, typicalField } from './typicalDistance.js';

/** Distances that differ by less than this share of themselves may differ by rounding alone. */
const TIE = 1e-9;
/** Below this pValue, an assignment names the columns behind its distance. */
const EXPLAINED_BELOW = 0.01;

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
  /** The distance when realized, over the cluster's typical one: about 1 is usual, 3 or more is far. */
  readonly score: number;
  /** The share of the cluster's ordinary nodes that lie at least as far. It is never 0. */
  readonly pValue: number;
  /** Where `pValue` is below 0.01: the columns that put the node there, the chief one first. */
  readonly farColumns?: FarColumn[];
}

/** Finds the nearest center of one node after another, and adds up their exact cost. */
export class Assigner {
  private readonly slot: NodeSlot;
  private readonly flatCenters: Float64Array;
  private readonly weights: number[];
  private readonly costs: number[];
  private readonly typical: TypicalDistance[];
  /** What the given clustering says of each cluster's typical distance, or else 0. */
  private readonly givenTypical: number[];
  private readonly trimmed: TrimmedCosts | undefined;
  private table?: NodeTable;
  private centers = 0;
  private bounds = 0;

  /** `tally` leaves out the share `outliers` of the mass: the farthest realizations. */
  constructor(
    private readonly given: Centers,
    outliers = 0,
  ) {
    const { centers } = given;
    this.flatCenters = Float64Array.from(centers.flat());
    const content = [{ coordinates: this.flatCenters }];
    this.slot = new NodeSlot(frameFor(given, centers[0].length, content), centers.length);
    this.weights = centers.map(() => 0);
    this.costs = centers.map(() => 0);
    this.typical = centers.map(() => new TypicalDistance());
    this.givenTypical = typicalDistancesOf(given);
    if (outliers > 0) this.trimmed = new TrimmedCosts(centers.length, outliers);
  }

  /** `item` is the node's place in its stream, for an error. */
  assign(node: UncertainNode, item: number): Assignment {
    const { given } = this;
    checkNode(node, item, given, given.centers[0].length);
    const { cluster, distance: least } = this.count(node);
    const score =
      least && least / (this.givenTypical[cluster] || this.typical[cluster].value || Infinity);
    const id = given.ids?.[cluster] ?? cluster;
    const curve = given.pValueCurves?.[cluster];
    const pValue = curve ? pValueOn(curve, least) : cautiousPValue(score);
    const distance = least * node.totalProbability;
    if (pValue >= EXPLAINED_BELOW) return { node, cluster, id, distance, score, pValue };
    const farColumns = farColumnsOf(node, given.centers[cluster], given);
    return { node, cluster, id, distance, score, pValue, farColumns };
  }

  /** Like `nearest`, and adds the node to the tally. */
  count(node: UncertainNode): { cluster: number; distance: number } {
    const found = this.nearest(node);
    const { cluster, distance } = found;
    this.weights[cluster] += massOf(node);
    this.costs[cluster] += massOf(node) * distance;
    this.typical[cluster].add(distance, massOf(node));
    if (this.trimmed) this.addRows(this.trimmed, cluster, node);
    return found;
  }

  /** The distance is that of the realized node, which must have been checked. The tally stays. */
  nearest(node: UncertainNode): { cluster: number; distance: number } {
    const { given, slot } = this;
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
    let isTied = false;
    for (let other = 0; other < k; other++) {
      if (other === likely) continue;
      isTied ||= numbers[bounds + other] * (1 - TIE) <= numbers[bounds + likely];
      if (numbers[bounds + other] >= least) continue;
      const distance = kernels.expectedDistance(0, centers + other * dimension);
      if (distance >= least) continue;
      least = distance;
      cluster = other;
    }
    least *= slot.frame.unit;
    if (isTied) cluster = this.breakTie(node, cluster, least);
    return { cluster, distance: least };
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

  /** From each realization of the node last loaded to a center. */
  rowDistances(cluster: number, { probabilities }: UncertainNode): number[] {
    const table = this.table as NodeTable;
    const { dimension, sphere, unit } = this.frame;
    const center = this.centers + cluster * dimension;
    return probabilities.map((_, row) => {
      const straight = table.straightDistance(table.rows + row * dimension, center);
      return unit * (sphere ? 2 * Math.asin(Math.min(1, straight / 2)) : straight);
    });
  }

  private addRows(trimmed: TrimmedCosts, cluster: number, node: UncertainNode): void {
    this.rowDistances(cluster, node).forEach((distance, row) =>
      trimmed.add(cluster, distance, node.weight * node.probabilities[row]),
    );
  }

  /** Where a huge glitch rounds all expected distances to one, the other realizations decide. */
  private breakTie(node: UncertainNode, chosen: number, expected: number): number {
    const isOrdinary = this.rowDistances(chosen, node).map(
      (row) => row < Math.sqrt(TIE) * expected,
    );
    if (!isOrdinary.includes(true)) return chosen;
    const costs = this.given.centers.map((_, cluster) => {
      let [whole, ordinary] = [0, 0];
      this.rowDistances(cluster, node).forEach((distance, row) => {
        whole += node.probabilities[row] * distance;
        if (isOrdinary[row]) ordinary += node.probabilities[row] * distance;
      });
      return whole * (1 - TIE) <= expected * node.totalProbability ? ordinary : Infinity;
    });
    return costs.reduce((best, cost, cluster) => (cost < costs[best] ? cluster : best), chosen);
  }

  private loadCenters(table: NodeTable): void {
    const { centers } = this.given;
    this.table = table;
    this.centers = table.workspace.allotNumbers(centers.length * table.dimension);
    this.bounds = table.workspace.allotNumbers(centers.length);
    this.slot.frame.write(this.flatCenters, table.numbers, this.centers);
  }

  /** The centers as given, with the weights and costs of the nodes assigned so far. */
  tally(): Clustering {
    const { centers, ids = [...centers.keys()], columns, pValueCurves } = this.given;
    const trimmed = this.trimmed?.result();
    const { weights, costs } = trimmed ?? { weights: this.weights, costs: this.costs };
    return {
      centers: centers.map((center) => [...center]),
      ids: [...ids],
      weights: [...weights],
      costs: [...costs],
      cost: costs.reduce((sum, cost) => sum + cost),
      costError: 0,
      ...(trimmed && { outlierWeight: trimmed.outlierWeight }),
      ...typicalField(
        this.typical.map(({ value }) => value),
        costs,
        weights,
      ),
      ...(pValueCurves && { pValueCurves: structuredClone(pValueCurves) }),
      ...spaceOf(this.given),
      ...(columns && { columns }),
    };
  }

  release(): void {
    this.slot.release();
  }
}

/** A cluster of no width borrows the mean of all. Bare centers give zeros. */
export function typicalDistancesOf({
  centers,
  typicalDistances,
  costs,
  weights,
  cost,
}: Centers): number[] {
  const own =
    typicalDistances ?? centers.map((_, at) => (costs && weights && costs[at] / weights[at]) || 0);
  if (!weights) return own;
  const sum =
    typicalDistances?.reduce((all, typical, at) => all + typical * weights[at], 0) ?? cost ?? 0;
  const overall = sum / weights.reduce((all, weight) => all + weight) || 0;
  return own.map((typical) => (typical > 0 ? typical : overall));
}

/** The share of the mass that a clustering has set aside. */
export function outlierShareOf({ outlierWeight, weights }: Centers): number {
  if (!outlierWeight || !weights) return 0;
  return outlierWeight / weights.reduce((sum, weight) => sum + weight, outlierWeight);
}

/** The nodes that each center serves. */
export function membersOf(
  clustering: Clustering,
  nodes: readonly UncertainNode[],
): UncertainNode[][] {
  const members = clustering.centers.map((): UncertainNode[] => []);
  const assigner = new Assigner(clustering);
  nodes.forEach((node, index) => members[assigner.assign(node, index + 1).cluster].push(node));
  assigner.release();
  return members;
}
