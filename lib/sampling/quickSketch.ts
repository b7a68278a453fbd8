// Sketches a node in one pass: its mean, and the root of its mean squared distance from that mean.

import type { Frame } from '../geometry/frame.js';
import { isUniform, type UncertainNode } from '../model/node.js';

export class QuickSketcher {
  /** Coordinates in the frame. */
  private rows = new Float64Array(0);

  constructor(
    private readonly frame: Frame,
    /** Where the sketches go. */
    private readonly sketches: Float64Array,
    private readonly writesDeviations = true,
  ) {}

  /** Lasts until the next call. */
  inFrame(coordinates: ArrayLike<number>, rowCount: number): Float64Array {
    const length = rowCount * this.frame.dimension;
    if (this.rows.length < length) this.rows = new Float64Array(length);
    this.frame.write(coordinates, this.rows, 0);
    return this.rows;
  }

  sketchNode(node: UncertainNode, out: number): void {
    const { length } = node.probabilities;
    const rows = this.inFrame(node.coordinates, length);
    this.sketchRows(rows, 0, length, out, isUniform(node) ? undefined : node);
  }

  /** The rows are in the frame, and equally likely unless they are those of `uneven`. */
  sketchRows(
    rows: Float64Array,
    start: number,
    count: number,
    out: number,
    uneven?: UncertainNode,
  ): void {
    const { sketches } = this;
    const { dimension } = this.frame;
    const end = start + count * dimension;
    let variance = 0;
    for (let axis = 0; axis < dimension; axis++) {
      // Offsets from the first row keep their digits, however far the node is from the origin.
      const origin = rows[start + axis];
      let sum = 0;
      let squares = 0;
      for (let row = 1, at = start + dimension + axis; at < end; row++, at += dimension) {
        const offset = rows[at] - origin;
        const moment = uneven ? uneven.probabilities[row] * offset : offset;
        sum += moment;
        squares += moment * offset;
      }
      const share = 1 / (uneven ? uneven.totalProbability : count);
      sketches[out + axis] = origin + share * sum;
      variance += share * (squares - share * sum * sum);
    }
    if (this.writesDeviations) sketches[out + dimension] = Math.sqrt(Math.max(0, variance));
  }
}
