// Divides space into cells that fit a sample of nodes, and finds the cell of any other node.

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

export class CellTree {
  private readonly frame: Frame;
  private readonly width: number;
  private readonly sketch: Float64Array;
  /** One node's coordinates in the frame. */
  private rows = new Float64Array(0);

  constructor(readonly parts: CellTreeParts) {
    this.frame = frameFor(parts.space, parts.dimension, []);
    this.width = this.frame.dimension + Number(parts.hasDeviations);
    this.sketch = new Float64Array(this.frame.dimension + 1);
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
        sketches.numbers[at + axis] = tree.sketch[axis];
      }
    });
    tree.divide(sketches);
    sketches.release();
    return tree;
  }

  /** The cell of a node, or `FAR`. */
  cellOf(node: UncertainNode): number {
    this.sketchNode(node);
    return this.cellOfSketch();
  }

  /** The same for a node of a run, which is read where it lies. */
  cellInRun(run: NodeRun, index: number): number {
    const { size } = run;
    const { points, dimension } = run.batch;
    const start = run.startOf(index);
    if (!this.frame.plain || !(points instanceof Float64Array)) {
      const rows = this.roomFor(2 * size);
      const coordinates = rows.subarray(rows.length - size * dimension);
      for (let at = 0; at < coordinates.length; at++) coordinates[at] = points[start + at];
      this.frame.write(coordinates, rows, 0);
      this.sketchRows(rows, 0, size);
    } else if (size > 1 || this.parts.hasDeviations) this.sketchRows(points, start, size);
    else return this.cellOfPoint(points, start, 0);
    return this.cellOfSketch();
  }

  private roomFor(rows: number): Float64Array {
    const length = rows * this.frame.dimension;
    return this.rows.length < length ? (this.rows = new Float64Array(length)) : this.rows;
  }

  private sketchNode(node: UncertainNode): void {
    const { coordinates, probabilities } = node;
    const rows = this.roomFor(probabilities.length);
    this.frame.write(coordinates, rows, 0);
    this.sketchRows(rows, 0, probabilities.length, isUniform(node) ? undefined : node);
  }

  private sketchRows(
    rows: Float64Array,
    start: number,
    count: number,
    uneven?: UncertainNode,
  ): void {
    const { sketch } = this;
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
      sketch[axis] = origin + share * sum;
      variance += share * (squares - share * sum * sum);
    }
    sketch[dimension] = Math.sqrt(Math.max(0, variance));
  }

  private cellOfSketch(): number {
    const { sketch, width } = this;
    return this.cellOfPoint(sketch, 0, width < sketch.length ? sketch[width] ** 2 : 0);
  }

  private cellOfPoint(values: Float64Array, start: number, squaredDeviation: number): number {
    const { axes, cuts, means, reaches } = this.parts;
    const { width } = this;
    const cells = axes.length;
    let branch = 1;
    while (branch < cells)
      branch = 2 * branch + Number(values[start + axes[branch]] > cuts[branch]);
    const cell = branch - cells;
    let squares = squaredDeviation;
    for (let axis = 0, mean = cell * width; axis < width; axis++) {
      const offset = values[start + axis] - means[mean + axis];
      squares += offset * offset;
    }
    return squares <= reaches[cell] ? cell : FAR;
  }

  /** Cuts each branch at its mean, across the axis along which it scatters most. */
  private divide(sketches: NodeTable): void {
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
    visit(1, everyNode, everyNode + sketches.count, 0);
  }
}
