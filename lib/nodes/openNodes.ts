// The nodes that are still gathering their readings, as one table.

import type { Batch } from '../model/batch.js';
import { OpenRows } from './openRows.js';
import { lengthened, Slots } from './slots.js';

/** A node's index in the table. Once the node is released, another gets it. */
export type OpenNode = number;

/** What only some streams have. */
export interface NodeDetails {
  probabilities?: number[];
  totalProbability?: number;
  /** One for each coordinate of each row, once a reading has stated any. */
  deviations?: number[];
  /** Where the intake has a `Membership`. */
  firstRow?: number;
}

const COLUMNS = ['windows', 'touched', 'latest', 'weights', 'excessWeights', 'lines'] as const;

export class OpenNodes {
  /** 0 before the first row. */
  dimension = 0;
  readonly keys: (string | undefined)[] = [];
  readonly details = new Map<OpenNode, NodeDetails>();
  readonly rows = new OpenRows();
  /** The number of its time window, where nodes are made by time. */
  windows = new Float64Array(0);
  /** The number of its last row in the stream. */
  touched = new Float64Array(0);
  latest = new Float64Array(0);
  /** The first reading's weight, and how far the others' lie above it in all. */
  weights = new Float64Array(0);
  excessWeights = new Float64Array(0);
  /** Of the first reading. A line is NaN if unknown. */
  lines = new Float64Array(0);
  readonly sources: (string | undefined)[] = [];
  /** False while every node is known to have begun with the weight 1. */
  private hasWeights = false;

  private readonly slots = new Slots((capacity) => {
    this.rows.allowNodes(capacity);
    for (const name of COLUMNS) this[name] = lengthened(this[name], capacity);
  });

  /** The rows of each node. */
  get counts(): Int32Array {
    return this.rows.counts;
  }

  /** The coordinates in all nodes. */
  get valueCount(): number {
    return this.rows.valueCount;
  }

  /** An empty node. */
  open(key: string | undefined): OpenNode {
    const node = this.slots.claim();
    this.keys[node] = key;
    this.sources[node] = undefined;
    this.excessWeights[node] = this.touched[node] = 0;
    this.windows[node] = NaN;
    this.latest[node] = -Infinity;
    return node;
  }

  /** Notes the first row of a node, before it is added. */
  begin(node: OpenNode, { weights, lines, source }: Batch, row: number): void {
    this.weights[node] = weights ? weights[row] : 1;
    this.hasWeights ||= this.weights[node] !== 1;
    this.lines[node] = lines ? lines[row] : NaN;
    this.sources[node] = source;
  }

  /** The node must have room in `rows`. `item` is the row's number in the stream. */
  add(node: OpenNode, { points, times, weights }: Batch, row: number, item: number): void {
    this.rows.add(node, points, row);
    this.touched[node] = item;
    if (times !== undefined && times[row] > this.latest[node]) this.latest[node] = times[row];
    if (weights !== undefined || this.hasWeights) {
      this.excessWeights[node] += (weights ? weights[row] : 1) - this.weights[node];
    }
  }

  /** Gives an empty node `count` rows of `points` from row `first` on, and nothing else. */
  fill(node: OpenNode, points: ArrayLike<number>, first: number, count: number): void {
    for (let row = first; row < first + count; row++) {
      this.rows.makeRoom(node, this.dimension);
      this.rows.add(node, points, row);
    }
    this.hasWeights = true;
  }

  detailsOf(node: OpenNode): NodeDetails | undefined {
    return this.details.size > 0 ? this.details.get(node) : undefined;
  }

  release(node: OpenNode): void {
    this.rows.release(node);
    if (this.details.size > 0) this.details.delete(node);
    this.keys[node] = undefined;
    this.slots.release(node);
  }
}
