// The nodes that are still gathering their readings, as one table.

import type { Batch } from '../model/batch.js';
import { blankNumbers, MAX_PLAIN_LENGTH, narrowestCopy } from '../model/coordinates.js';
import { nodeAround, type UncertainNode } from '../model/node.js';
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
const NO_VALUES = blankNumbers(1);
/** As many as are evicted at once. */
const MAX_SPARES = 2 ** 17;

export class OpenNodes {
  /** 0 before the first row. */
  dimension = 0;
  /** The coordinates in all nodes. */
  valueCount = 0;
  readonly keys: (string | undefined)[] = [];
  /** The first `counts[node]` rows are in use. */
  readonly values: number[][] = [];
  readonly details = new Map<OpenNode, NodeDetails>();
  counts = new Int32Array(0);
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
  /** Values that no node needs any more. Filling them again spares the heap. */
  private readonly spares: number[][] = [];

  private readonly slots = new Slots((capacity) => {
    this.counts = lengthened(this.counts, capacity);
    for (const name of COLUMNS) this[name] = lengthened(this[name], capacity);
  });

  /** An empty node. It has room for just one row, since a key that is seen once may stay for long. */
  open(key: string | undefined): OpenNode {
    const node = this.slots.claim();
    this.keys[node] = key;
    this.values[node] = this.spares.pop() ?? blankNumbers(this.dimension);
    this.sources[node] = undefined;
    this.counts[node] = this.excessWeights[node] = this.touched[node] = 0;
    this.windows[node] = NaN;
    this.latest[node] = -Infinity;
    return node;
  }

  /** Adds rows, the first to `targets[0]` and so on. `item` is the number of the first. */
  add(targets: Int32Array, batch: Batch, from: number, to: number, item: number): void {
    const { dimension, counts, touched, latest } = this;
    const { points, weights, times } = batch;
    for (let row = from; row < to; row++) {
      const node = targets[row - from];
      const count = counts[node]++;
      const values = this.values[node];
      for (
        let axis = 0, source = row * dimension, at = count * dimension;
        axis < dimension;
        axis++
      ) {
        // Adding 0 turns -0 into 0, as every stored form of coordinates does.
        values[at + axis] = points[source + axis] + 0;
      }
      const weight = weights ? weights[row] : 1;
      if (count > 0) this.excessWeights[node] += weight - this.weights[node];
      else {
        this.weights[node] = weight;
        this.lines[node] = batch.lines ? batch.lines[row] : NaN;
        this.sources[node] = batch.source;
      }
      if (times && times[row] > latest[node]) latest[node] = times[row];
      touched[node] = item++;
    }
    this.valueCount += (to - from) * dimension;
  }

  /** Gives an empty node these rows, and nothing else. */
  fill(node: OpenNode, values: ArrayLike<number>, start: number, count: number): void {
    const own = this.values[node];
    for (let at = 0; at < count * this.dimension; at++) own[at] = values[start + at];
    this.counts[node] = count;
    this.valueCount += count * this.dimension;
  }

  /** Makes the finished node, and releases this one. */
  take(node: OpenNode, columns: readonly string[] | undefined): UncertainNode {
    const count = this.counts[node];
    const values = this.values[node];
    const length = count * this.dimension;
    const time = this.latest[node];
    const line = this.lines[node];
    const taken = nodeAround(
      length > MAX_PLAIN_LENGTH ? narrowestCopy(values, 0, length) : values.slice(0, length),
      count,
      this.dimension,
      {
        weight: Math.max(0, this.weights[node] + this.excessWeights[node] / count),
        probabilities: this.detailsOf(node)?.probabilities,
        key: this.keys[node],
        time: time > -Infinity ? time : undefined,
        columns,
        line: Number.isNaN(line) ? undefined : line,
        source: this.sources[node],
      },
    );
    this.release(node);
    return taken;
  }

  detailsOf(node: OpenNode): NodeDetails | undefined {
    return this.details.size > 0 ? this.details.get(node) : undefined;
  }

  release(node: OpenNode): void {
    const values = this.values[node];
    // Beyond the first, only single rows are kept: keys that come and go leave many of those.
    const room = values.length > this.dimension ? 1 : MAX_SPARES;
    if (this.spares.length < room) this.spares.push(values);
    this.valueCount -= this.counts[node] * this.dimension;
    if (this.details.size > 0) this.details.delete(node);
    this.keys[node] = undefined;
    this.values[node] = NO_VALUES;
    this.slots.release(node);
  }
}
