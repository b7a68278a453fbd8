// Divides space into cells that fit a sample of nodes, and finds the cell of any other node.

import { splitFar } from '../geometry/farPoints.js';
import { frameFor, type Frame } from '../geometry/frame.js';
import { NodeTable } from '../geometry/nodeTable.js';
import { isUniform, type UncertainNode } from '../model/node.js';
import type { NodeRun } from '../model/nodeRun.js';
import type { Space } from '../model/space.js';

/** What a tree is made of. Branch b leads to 2b and 2b + 1, and branch `cells + c` is cell c. */
export interface CellTreeParts {
  readonly space: Space;
  readonly dimension: number;
  /** Whether sketches have a last column, the root of a node's mean squared distance from its mean. */
  readonly hasDeviations: boolean;
  readonly axes: Int32Array;
  readonly cuts: Float64Array;
  /** Each cell's mean sketch, its share of the mass, and the squared distance that it reaches. */
  readonly means: Float64Array;
  readonly shares: Float64Array;
  readonly reaches: Float64Array;
}

/** No cell. */
export const FAR = -1;
/** A cell reaches this many times the mean squared radius of itself and its sibling together. */
const REACH = 12;
/** Glitches would use up the tree's levels and stretch its cells, so they get none and stay `FAR`. */
const MAX_SHARE_WITHOUT_CELLS = 0.02;

const BLOCK_NODES = 256;
const BLOCK_NUMBERS = 16_384;

export class CellTree {
  private readonly frame: Frame;
  private readonly width: number;
  private readonly sketches: Float64Array;
  private readonly branches = new Int32Array(BLOCK_NODES);
  /** Coordinates in the frame. */
  private rows = new Float64Array(0);

  constructor(readonly parts: CellTreeParts) {
    this.frame = frameFor(parts.space, parts.dimension, []);
    this.width = this.frame.dimension + Number(parts.hasDeviations);
    this.sketches = new Float64Array(BLOCK_NUMBERS + BLOCK_NODES + this.frame.dimension);
  }

  /** A k-d tree of 2^depth cells. Undefined for coordinates so tiny that their squares vanish. */
  static of(nodes: readonly UncertainNode[], space: Space, depth: number): CellTree | undefined {
    const [{ dimension }] = nodes;
    const frame = frameFor(space, dimension, []);
    if (frameFor(space, dimension, nodes).unit !== frame.unit) return undefined;
    const cells = 2 ** depth;
    const hasDeviations = nodes.some((node) => node.probabilities.length > 1);
    const width = frame.dimension + Number(hasDeviations);
    const tree = new CellTree({
      space,
      dimension,
      hasDeviations,
      axes: new Int32Array(cells),
      cuts: new Float64Array(cells),
      means: new Float64Array(cells * width),
      shares: new Float64Array(cells),
      reaches: new Float64Array(cells).fill(-1),
    });
    const count = nodes.length;
    const sketches = new NodeTable({ count, rowCount: count, dimension: width, centers: 0 });
    sketches.setMasses(nodes);
    nodes.forEach((node, index) => {
      tree.sketchNode(node);
      for (let axis = 0, at = sketches.meanOf(index); axis < width; axis++) {
        sketches.numbers[at + axis] = tree.sketches[axis];
      }
    });
    const parts = splitFar(sketches, MAX_SHARE_WITHOUT_CELLS);
    if (parts) sketches.integers.set(parts.bulk, sketches.everyNode);
    tree.divide(sketches, parts?.bulk.length ?? count);
    sketches.release();
    return tree;
  }

  /** The cell of a node, or `FAR`. */
  cellOf(node: UncertainNode): number {
    this.sketchNode(node);
    return this.route(this.sketches, 0, this.frame.dimension + 1, 1)[0];
  }

  /** The cells of some nodes of a run from `from` on. They last until the next call. */
  cellsInRun(run: NodeRun, from: number): Int32Array {
    const { size } = run;
    const { dimension } = this.frame;
    const count = Math.min(
      run.count - from,
      BLOCK_NODES,
      Math.ceil(BLOCK_NUMBERS / (size * dimension)),
    );
    let rows = run.batch.points as Float64Array;
    let start = run.startOf(from);
    if (!this.frame.plain || !(rows instanceof Float64Array)) {
      const coordinates = rows.slice(start, run.startOf(from + count));
      this.frame.write(coordinates, (rows = this.roomFor(count * size)), (start = 0));
    }
    if (size === 1 && !this.parts.hasDeviations) {
      return this.route(rows, start, dimension, count).subarray(0, count);
    }
    for (let node = 0; node < count; node++) {
      this.sketchRows(rows, start + node * size * dimension, size, node * (dimension + 1));
    }
    return this.route(this.sketches, 0, dimension + 1, count).subarray(0, count);
  }

  private roomFor(rows: number): Float64Array {
    const length = rows * this.frame.dimension;
    return this.rows.length < length ? (this.rows = new Float64Array(length)) : this.rows;
  }

  private sketchNode(node: UncertainNode): void {
    const { coordinates, probabilities } = node;
    const rows = this.roomFor(probabilities.length);
    this.frame.write(coordinates, rows, 0);
    this.sketchRows(rows, 0, probabilities.length, 0, isUniform(node) ? undefined : node);
  }

  private sketchRows(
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
    sketches[out + dimension] = Math.sqrt(Math.max(0, variance));
  }

  /** Four points go down the tree together, so that the processor can overlap their steps. */
  private route(points: Float64Array, start: number, stride: number, count: number): Int32Array {
    const { axes, cuts, means, reaches } = this.parts;
    const { width, branches } = this;
    const last = start + (count - 1) * stride;
    for (let point = 0, atA = start; point < count; point += 4, atA += 4 * stride) {
      const atB = Math.min(atA + stride, last);
      const atC = Math.min(atB + stride, last);
      const atD = Math.min(atC + stride, last);
      let a = 1;
      let b = 1;
      let c = 1;
      let d = 1;
      while (a < axes.length) {
        a = (a << 1) | +(points[atA + axes[a]] > cuts[a]);
        b = (b << 1) | +(points[atB + axes[b]] > cuts[b]);
        c = (c << 1) | +(points[atC + axes[c]] > cuts[c]);
        d = (d << 1) | +(points[atD + axes[d]] > cuts[d]);
      }
      branches[point] = a;
      branches[point + 1] = b;
      branches[point + 2] = c;
      branches[point + 3] = d;
    }
    for (let point = 0, at = start; point < count; point++, at += stride) {
      const cell = branches[point] - axes.length;
      // A deviation that the tree does not know of still makes a node far.
      let squares = stride > width ? points[at + width] ** 2 : 0;
      for (let axis = 0, mean = cell * width; axis < width; axis++) {
        const offset = points[at + axis] - means[mean + axis];
        squares += offset * offset;
      }
      branches[point] = squares <= reaches[cell] ? cell : FAR;
    }
    return branches;
  }

  /** Cuts each branch at its mean, across the axis along which it scatters most. */
  private divide(sketches: NodeTable, count: number): void {
    const { axes, cuts, means, shares, reaches } = this.parts;
    const { numbers, integers, output, dimension, everyNode, rows } = sketches;
    let total = 0;
    const visit = (branch: number, start: number, end: number, reach: number): void => {
      if (start === end) return;
      const axis = sketches.kernels.moments(start, end - start, output);
      const mass = numbers[output + 2 * dimension];
      const cell = branch - axes.length;
      total ||= mass;
      if (cell >= 0) {
        means.set(numbers.subarray(output, output + dimension), cell * dimension);
        shares[cell] = mass / total;
        reaches[cell] = reach;
        return;
      }
      const ownReach = (REACH * numbers[output + 2 * dimension + 1]) / mass;
      const cut = (cuts[branch] = numbers[output + axis]);
      axes[branch] = axis;
      let middle = start;
      for (let index = start; index < end; index++) {
        const node = integers[index];
        integers[index] = integers[middle];
        integers[middle] = node;
        middle += Number(numbers[rows + node * dimension + axis] <= cut);
      }
      visit(2 * branch, start, middle, ownReach);
      visit(2 * branch + 1, middle, end, ownReach);
    };
    visit(1, everyNode, everyNode + count, 0);
  }
}
