// Finished nodes on their way to the sink. In a run, those that it drops never become objects.

import { buildNode, type UncertainNode } from '../model/node.js';
import type { NodeRun } from '../model/nodeRun.js';
import type { OpenNode, OpenNodes } from './openNodes.js';
import { lengthened } from './slots.js';

/** A run of this size stays in the processor's cache. */
const RUN_NODES = 512;
const RUN_NUMBERS = 16_384;
const COLUMNS = ['weights', 'times', 'lines'] as const;

export class ClosedNodes implements NodeRun {
  count = 0;
  maxSize = 0;
  columns: readonly string[] | undefined;
  points = new Float64Array(0);
  private rows = new Int32Array(1);
  private weights = new Float64Array(0);
  private times = new Float64Array(0);
  private lines = new Float64Array(0);
  private readonly keys: (string | undefined)[] = [];
  private readonly sources: (string | undefined)[] = [];

  constructor(private readonly open: OpenNodes) {}

  get dimension(): number {
    return this.open.dimension;
  }

  get isFull(): boolean {
    return this.count >= RUN_NODES || this.rows[this.count] * this.dimension >= RUN_NUMBERS;
  }

  /** Takes over an open node, but for its details, and releases it. */
  add(node: OpenNode): void {
    const { open, dimension } = this;
    const index = this.count++;
    const size = open.counts[node];
    const first = this.rows[index];
    if (index === this.weights.length) this.lengthen(2 * index + 1);
    if ((first + size) * dimension > this.points.length) {
      this.points = lengthened(this.points, (2 * first + size) * dimension);
    }
    if (size > this.maxSize) this.maxSize = size;
    this.rows[index + 1] = first + size;
    open.rows.copy(node, this.points, first * dimension);
    this.weights[index] = Math.max(0, open.weights[node] + open.excessWeights[node] / size);
    this.times[index] = open.latest[node];
    this.lines[index] = open.lines[node];
    this.keys[index] = open.keys[node];
    this.sources[index] = open.sources[node];
    open.release(node);
  }

  clear(): void {
    this.count = this.maxSize = 0;
  }

  rowOf(index: number): number {
    return this.rows[index];
  }

  massAt(index: number): number {
    return this.weights[index];
  }

  writeMasses(from: number, to: number, target: Float64Array, at: number): void {
    target.set(this.weights.subarray(from, to), at);
  }

  nodeAt(index: number, weight = this.massAt(index), probabilities?: number[]): UncertainNode {
    const { rows, dimension, columns } = this;
    const time = this.times[index];
    const line = this.lines[index];
    const parts = {
      weight,
      probabilities,
      key: this.keys[index],
      time: time > -Infinity ? time : undefined,
      columns,
      line: Number.isNaN(line) ? undefined : line,
      source: this.sources[index],
    };
    const size = rows[index + 1] - rows[index];
    return buildNode(this.points, size, dimension, parts, rows[index] * dimension);
  }

  private lengthen(capacity: number): void {
    for (const name of COLUMNS) this[name] = lengthened(this[name], capacity);
    this.rows = lengthened(this.rows, capacity + 1);
  }
}
