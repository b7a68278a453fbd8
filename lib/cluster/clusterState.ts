// The state that every solver changes: centers, labels and distances over one table.
import { MOVE, TRY, TRY_WITHOUT_OWN } from '../kernels/kernels.js';
import type { Members } from '../median/weiszfeld.js';
import { boundsPerNode, type NodeTable } from '../geometry/nodeTable.js';
import { Trimming } from './trimming.js';

/** Keeping the lists of one node costs about as much as this many coordinates of a distance. */
const WORK_PER_LISTED_NODE = 12;
const WORK_PER_DISTANCE = 16;
/** Where bounds skip most distances, each that is left also pays for reading the bounds. */
const BOUNDED_WORK_FACTOR = 3;

/** Centers over a table, with every node at its nearest one. */
export class ClusterState {
  k = 0;
  cost = Infinity;
  readonly labels: Int32Array;
  /** From each node to its center, given that it is realized. */
  readonly distances: Float64Array;
  readonly costs: Float64Array;
  /** 1 for a cluster whose center may no longer be its median. */
  readonly unsettled: Int32Array;
  readonly trimming: Trimming | undefined;
  private readonly centers: number;
  private readonly formerCenters: number;
  private readonly drifts: number;
  private readonly members: number;
  private readonly offsets: number;
  private readonly everyCenter: number;
  private readonly movedCenters: number;
  private readonly isMoved: Uint8Array;
  private movedCount = 0;
  private workDone = 0;

  /** With a share of `outliers`, the table's masses are from now on those that are not set aside. */
  constructor(
    readonly table: NodeTable,
    outliers = 0,
  ) {
    const { workspace, count, dimension, numbers, integers } = table;
    if (outliers > 0) this.trimming = new Trimming(table.everyMass, outliers);
    // One spare center, for trying out a new one.
    const capacity = table.shape.centers + 1;
    const [labels, members] = [count, count].map((size) => workspace.allotIntegers(size));
    const [offsets, unsettled, nearCenters, everyCenter, movedCenters] = Array.from(
      { length: 5 },
      () => workspace.allotIntegers(capacity + 2),
    );
    const [costs, radii, nearGaps] = Array.from({ length: 3 }, () =>
      workspace.allotNumbers(capacity),
    );
    const distances = workspace.allotNumbers(count);
    this.centers = workspace.allotNumbers(capacity * dimension);
    this.members = members;
    this.offsets = offsets;
    this.everyCenter = everyCenter;
    this.movedCenters = movedCenters;
    this.labels = integers.subarray(labels, labels + count);
    this.distances = numbers.subarray(distances, distances + count);
    this.costs = numbers.subarray(costs, costs + capacity);
    this.unsettled = integers.subarray(unsettled, unsettled + capacity);
    this.isMoved = new Uint8Array(capacity);
    for (let cluster = 0; cluster < capacity; cluster++) integers[everyCenter + cluster] = cluster;
    const stride = boundsPerNode(table.shape);
    const bounds = workspace.allotNumbers(count * stride);
    this.formerCenters = workspace.allotNumbers(stride * dimension);
    this.drifts = workspace.allotNumbers(stride);
    numbers.fill(0, bounds, this.drifts + stride);
    table.kernels.bindBounds(bounds, this.drifts, stride);
    table.kernels.bindPartition(
      this.centers,
      labels,
      distances,
      members,
      offsets,
      costs,
      radii,
      unsettled,
      nearCenters,
      nearGaps,
    );
  }

  /** The work so far, in coordinates visited. It never depends on the machine. */
  get work(): number {
    const { kernels, dimension, shape } = this.table;
    const factor = boundsPerNode(shape) > 0 ? BOUNDED_WORK_FACTOR : 1;
    return (this.workDone += factor * kernels.takeWork() * (dimension + WORK_PER_DISTANCE));
  }

  /** The work of one distance for every realization. */
  get passWork(): number {
    return this.table.shape.rowCount * (this.table.dimension + WORK_PER_DISTANCE);
  }

  center(cluster: number): number {
    return this.centers + cluster * this.table.dimension;
  }

  membersOf(cluster: number): Members {
    const { integers } = this.table;
    const start = integers[this.offsets + cluster];
    return { list: this.members + start, count: integers[this.offsets + cluster + 1] - start };
  }

  /** Starts over from the first `k` centers, which the caller has written. A guess saves work. */
  reset(k: number, likelyLabels?: Int32Array): void {
    this.k = k;
    if (likelyLabels) this.labels.set(likelyLabels);
    else this.labels.fill(0);
    this.distances.fill(0);
    this.group();
    for (let cluster = 0; cluster < k; cluster++) this.markMoved(cluster);
    this.reassign();
  }

  /** Like `reset` for labels that are sure, but sets only the labels and the distances. */
  takeLabels(k: number, labels: Int32Array): void {
    const { kernels } = this.table;
    this.k = k;
    this.labels.set(labels);
    labels.forEach((label, node) => {
      this.distances[node] = kernels.expectedDistance(node, this.center(label));
    });
  }

  /** Adds the center that the caller has written at `center(k)`. */
  addCenter(): void {
    if (this.k === 0) return this.reset(1);
    const { integers } = this.table;
    integers[this.offsets + this.k + 1] = integers[this.offsets + this.k];
    this.markMoved(this.k++);
    this.reassign();
  }

  markMoved(cluster: number): void {
    this.unsettled[cluster] = 1;
    if (this.isMoved[cluster]) return;
    this.isMoved[cluster] = 1;
    this.table.integers[this.movedCenters + this.movedCount++] = cluster;
  }

  /** Brings every node to its nearest center. Only moved centers can win or lose nodes. */
  reassign(): void {
    const { kernels } = this.table;
    if (this.movedCount === 0) return;
    this.trackDrifts();
    for (let cluster = 0; cluster < this.k; cluster++) {
      if (this.isMoved[cluster]) {
        kernels.measure(cluster);
        kernels.nearest(cluster, this.everyCenter, this.k, MOVE);
      } else kernels.nearest(cluster, this.movedCenters, this.movedCount, MOVE);
    }
    this.isMoved.fill(0);
    this.movedCount = 0;
    this.group();
  }

  /** Adds the way that each center has gone to its drift, which loosens its bounds. */
  private trackDrifts(): void {
    const { numbers, kernels, dimension, point, shape } = this.table;
    if (boundsPerNode(shape) === 0) return;
    for (let cluster = 0; cluster < this.k; cluster++) {
      const former = this.formerCenters + cluster * dimension;
      kernels.straightDistances(former, 1, this.center(cluster), point);
      numbers[this.drifts + cluster] += numbers[point];
      numbers.copyWithin(former, this.center(cluster), this.center(cluster + 1));
    }
  }

  private group(): void {
    this.trimming?.update(this.distances, this.labels, this.unsettled);
    this.cost = this.table.kernels.group(this.table.count, this.k);
    this.workDone += this.table.count * WORK_PER_LISTED_NODE;
  }

  /** What a further center, written at `center(k)`, would save at once. */
  savingOfSpare(): number {
    let change = 0;
    for (let cluster = 0; cluster < this.k; cluster++) {
      change += this.table.kernels.nearest(cluster, this.everyCenter + this.k, 1, TRY);
    }
    return -change;
  }

  /** What it would cost to send the cluster's nodes to the other centers. */
  lossWithout(cluster: number): number {
    const { table, trimming } = this;
    const loss = table.kernels.nearest(cluster, this.everyCenter, this.k, TRY_WITHOUT_OWN);
    if (!trimming) return loss;
    const { list, count } = this.membersOf(cluster);
    let mass = 0;
    for (let index = 0; index < count; index++) {
      mass += table.numbers[table.masses + table.integers[list + index]];
    }
    // A light cluster can be set aside, in place of nodes that lie about at the limit.
    return mass <= trimming.budget ? Math.min(loss, mass * trimming.limit) : loss;
  }

  /** The node at this fraction of the cluster's cost. */
  nodeAtCost(cluster: number, fraction: number): number {
    const { numbers, integers, masses } = this.table;
    const { list, count } = this.membersOf(cluster);
    let left = fraction * this.costs[cluster];
    for (let index = 0; index < count - 1; index++) {
      const node = integers[list + index];
      if ((left -= numbers[masses + node] * this.distances[node]) < 0) return node;
    }
    return integers[list + count - 1];
  }

  save(into?: SavedClusters): SavedClusters {
    const centers = this.table.numbers.slice(this.centers, this.center(this.k));
    const labels = into?.labels ?? new Int32Array(this.labels.length);
    const distances = into?.distances ?? new Float64Array(this.labels.length);
    labels.set(this.labels);
    distances.set(this.distances);
    return { k: this.k, cost: this.cost, centers, labels, distances };
  }

  restore({ k, centers, labels, distances }: SavedClusters): void {
    this.k = k;
    this.table.numbers.set(centers, this.centers);
    this.trackDrifts();
    this.labels.set(labels);
    this.distances.set(distances);
    this.group();
    this.unsettled.fill(0);
  }
}

export interface SavedClusters {
  readonly k: number;
  readonly cost: number;
  readonly centers: Float64Array;
  readonly labels: Int32Array;
  readonly distances: Float64Array;
}
