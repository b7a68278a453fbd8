// The coordinates of all unfinished nodes, in one array. Each node has a stretch of it, which the
// next node in the same slot inherits, so a steady stream moves and allocates nothing.

import { MAX_REALIZATIONS } from '../model/limits.js';
import { lengthened } from './slots.js';

/** Up to this many numbers, a loop copies faster than a call does. */
const SHORT = 64;

export class OpenRows {
  /** For each node, how many rows it has. */
  counts = new Int32Array(0);
  /** For each node, the first row of its stretch, and the rows that fit. */
  private starts = new Int32Array(0);
  private capacities = new Int32Array(0);
  private values = new Float64Array(0);
  private dimension = 0;
  /** The end of the last stretch. */
  private end = 0;
  private used = 0;

  get valueCount(): number {
    return this.used * this.dimension;
  }

  allowNodes(capacity: number): void {
    this.counts = lengthened(this.counts, capacity);
    this.starts = lengthened(this.starts, capacity);
    this.capacities = lengthened(this.capacities, capacity);
  }

  hasRoom(node: number): boolean {
    return this.counts[node] < this.capacities[node];
  }

  makeRoom(node: number, dimension: number): void {
    this.dimension = dimension;
    if (!this.hasRoom(node)) this.widen(node);
  }

  /** The node must have room. */
  add(node: number, points: ArrayLike<number>, row: number): void {
    const { values, dimension } = this;
    const at = (this.starts[node] + this.counts[node]++) * dimension;
    const from = row * dimension;
    // Adding 0 turns -0 into 0, as every stored form of coordinates does.
    for (let axis = 0; axis < dimension; axis++) values[at + axis] = points[from + axis] + 0;
    this.used++;
  }

  copy(node: number, target: Float64Array, at: number): void {
    const { values, dimension } = this;
    const start = this.starts[node] * dimension;
    const end = start + this.counts[node] * dimension;
    if (end - start > SHORT) target.set(values.subarray(start, end), at);
    else for (let from = start; from < end; from++) target[at++] = values[from];
  }

  release(node: number): void {
    this.used -= this.counts[node];
    this.counts[node] = 0;
  }

  /** Moves a full node to a longer stretch. */
  private widen(node: number): void {
    const capacity = roomFor(this.counts[node]);
    if ((this.end + capacity) * this.dimension > this.values.length) return this.renew(node);
    this.moveToEnd(node, capacity, this.values);
  }

  /** Moves all nodes to a new array, and leaves behind the stretches that none uses. */
  private renew(full: number): void {
    const { counts, capacities } = this;
    let rows = 0;
    for (let node = 0; node < counts.length; node++) {
      const ample = roomFor(counts[node]);
      if (node === full) capacities[node] = ample;
      else capacities[node] = counts[node] && Math.min(capacities[node], 2 * ample);
      rows += capacities[node];
    }
    // The spare rows pay for the next renewal, which looks at each node.
    const values = new Float64Array((rows + (rows >> 1) + (counts.length >> 2)) * this.dimension);
    this.end = 0;
    for (let node = 0; node < counts.length; node++) this.moveToEnd(node, capacities[node], values);
    this.values = values;
  }

  private moveToEnd(node: number, capacity: number, values: Float64Array): void {
    this.copy(node, values, this.end * this.dimension);
    this.starts[node] = this.end;
    this.capacities[node] = capacity;
    this.end += capacity;
  }
}

function roomFor(count: number): number {
  return Math.min(count + (count >> 1) + 1, MAX_REALIZATIONS);
}
