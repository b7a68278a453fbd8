// Many nodes at once, as rows in one array. Most nodes of a long stream never become objects.

import { labelAt, numberAt, type Batch } from './batch.js';
import { buildNode, type UncertainNode } from './node.js';

/** `count` checked nodes, each uniform over consecutive rows of `points`. */
export interface NodeRun {
  readonly count: number;
  readonly dimension: number;
  readonly points: ArrayLike<number>;
  /** No node has more rows. */
  readonly maxSize: number;
  /** A node's first row. For `count`, the end of the last node. */
  rowOf(index: number): number;
  massAt(index: number): number;
  writeMasses(from: number, to: number, target: Float64Array, at: number): void;
  /** Makes the node, with its own weight or with this one. */
  nodeAt(index: number, weight?: number): UncertainNode;
}

/** Nodes of `maxSize` rows each that still lie in their batch, from row `first` on. */
export class BatchRun implements NodeRun {
  readonly dimension: number;
  readonly points: ArrayLike<number>;

  constructor(
    private readonly batch: Batch,
    private readonly first: number,
    readonly count: number,
    /** Above 1 only where the rows have neither keys nor weights. */
    readonly maxSize: number,
    private readonly columns: readonly string[] | undefined,
  ) {
    this.dimension = batch.dimension;
    this.points = batch.points;
  }

  rowOf(index: number): number {
    return this.first + index * this.maxSize;
  }

  massAt(index: number): number {
    const { weights } = this.batch;
    return weights ? weights[this.first + index] : 1;
  }

  writeMasses(from: number, to: number, target: Float64Array, at: number): void {
    if (!this.batch.weights) target.fill(1, at, at + to - from);
    else for (let index = from; index < to; index++) target[at++] = this.massAt(index);
  }

  nodeAt(index: number, weight = this.massAt(index)): UncertainNode {
    const { batch, dimension, maxSize: size, columns } = this;
    const row = this.rowOf(index);
    let time: number | undefined;
    for (let at = row; batch.times && at < row + size; at++) {
      const own = numberAt(batch.times, at);
      if (own !== undefined && (time === undefined || own > time)) time = own;
    }
    const parts = {
      weight,
      key: labelAt(batch.keys, row),
      time,
      columns,
      line: batch.lines?.[row],
      source: batch.source,
    };
    return buildNode(batch.points, size, dimension, parts, row * dimension);
  }
}

/** Where the intake puts its nodes. */
export interface NodeSink {
  next(node: UncertainNode): void;
  /** Takes several nodes at once, which last only for the call. Without it, `next` gets each. */
  nextRun?(run: NodeRun): void;
  /** Whether it drops most nodes of a run unseen, and shows nobody when they came. */
  readonly prefersRuns?: boolean;
  /** The most nodes that the next run may have. */
  readonly room?: number;
  /** If the sink forgets by time and has nodes: its clock, its count of rows and its latest times. */
  readonly times?: { now: number; rows: number; recent: readonly number[] };
  /** Makes such a sink drop the nodes with a time in this range, and set its clock back. */
  discard?(from: number, to: number): void;
  /** True once nobody listens. */
  readonly closed: boolean;
}
