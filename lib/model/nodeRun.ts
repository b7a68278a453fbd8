// Nodes that still lie in their batch. Most nodes of a long stream never become objects.

import { labelAt, numberAt, type Batch } from './batch.js';
import { buildNode, type UncertainNode } from './node.js';

/** `count` nodes, each uniform over `size` consecutive rows of a batch, from row `first` on. */
export class NodeRun {
  constructor(
    readonly batch: Batch,
    readonly first: number,
    readonly count: number,
    /** Above 1 only where the rows have neither keys nor weights. */
    readonly size: number,
    readonly columns: readonly string[] | undefined,
  ) {}

  massAt(index: number): number {
    const { weights } = this.batch;
    return weights ? weights[this.first + index] : 1;
  }

  /** Where a node's coordinates begin among the batch's points. */
  startOf(index: number): number {
    return (this.first + index * this.size) * this.batch.dimension;
  }

  nodeAt(index: number): UncertainNode {
    const { batch, size, columns } = this;
    const row = this.first + index * size;
    let time: number | undefined;
    for (let at = row; batch.times && at < row + size; at++) {
      const own = numberAt(batch.times, at);
      if (own !== undefined && (time === undefined || own > time)) time = own;
    }
    const parts = {
      weight: this.massAt(index),
      key: labelAt(batch.keys, row),
      time,
      columns,
      line: batch.lines?.[row],
      source: batch.source,
    };
    return buildNode(batch.points, size, batch.dimension, parts, this.startOf(index));
  }
}

/** Where the intake puts its nodes. */
export interface NodeSink {
  next(node: UncertainNode): void;
  /** Takes several nodes at once, which last only for the call. Without it, `next` gets each. */
  nextRun?(run: NodeRun): void;
  /** The most nodes that the next run may have. */
  readonly room?: number;
  /** If the sink forgets by time and has nodes: its clock, its count of rows and its latest times. */
  readonly times?: { now: number; rows: number; recent: readonly number[] };
  /** Makes such a sink drop the nodes with a time in this range, and set its clock back. */
  discard?(from: number, to: number): void;
  /** True once nobody listens. */
  readonly closed: boolean;
}
