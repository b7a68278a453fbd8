// Projects wide nodes on the few axes along which they vary most, where choices are cheap.
import { MaxHeap } from '../kernels/maxHeap.js';
import { massOf, totalMass, type UncertainNode } from '../model/node.js';
import type { Random } from '../model/random.js';
import { centralPoint, farLimit, MAX_FAR_SHARE } from './farPoints.js';
import type { Frame } from './frame.js';
import { NodeTable } from './nodeTable.js';
import { principalAxes, products, transposed } from './principalAxes.js';
import { sketchNodes } from './sketch.js';

/** Sketches of more numbers are never held together, but made a block at a time. */
const MAX_WHOLE_NUMBERS = 2 ** 21;
const BLOCK_NUMBERS = 2 ** 18;
/** A far node counts for at most this many ordinary ones, so that they survive rounding. */
const MAX_ROW_WEIGHT = 1e6;
/** The share of a squared distance that may be rounding, once its parts are subtracted. */
const ROUNDING = 1e-13;

/** A subspace through one of the nodes, fitted to a sample that favors heavy and far nodes. */
export class Narrowing {
  /** The mean distance of the nodes from the subspace, once they are projected. */
  leftOut = 0;
  private readonly origin: Float64Array;
  /** As shares of the whole mass. */
  private readonly masses: Float64Array;
  private readonly distances: Float64Array;
  private readonly whole?: NodeTable;
  /** For the fit, no node lies farther out. */
  private reach = Infinity;
  /** From the origin toward each node of the sample. */
  private directions: Float64Array = new Float64Array();
  private axes: Float64Array = new Float64Array();

  constructor(
    private readonly nodes: readonly UncertainNode[],
    private readonly frame: Frame,
    private readonly random: Random,
  ) {
    const total = totalMass(nodes);
    this.masses = new Float64Array(nodes.length).map((_, node) => massOf(nodes[node]) / total);
    this.origin = centralPoint(nodes, frame);
    if (nodes.length * frame.dimension <= MAX_WHOLE_NUMBERS) this.whole = sketchNodes(nodes, frame);
    this.distances = new Float64Array(nodes.length);
    this.forEachBlock(({ numbers, kernels, workspace, rows, count, point, dimension }, first) => {
      const out = workspace.allotNumbers(count);
      numbers.fill(0, point, point + dimension).set(this.origin, point);
      kernels.straightDistances(rows, count, point, out);
      this.distances.set(numbers.subarray(out, out + count), first);
    });
  }

  /** Keeps glitches from taking all the axes. They still stand out in the last column. */
  discountFar(): void {
    this.reach = farLimit(MAX_FAR_SHARE, this.distances, this.masses);
  }

  /**
   * Finds up to `axisCount` axes. Half of the sample is drawn by scatter, to find rare far nodes,
   * and half by mass, so that far nodes hide no others.
   */
  fit(axisCount: number, sampleSize: number): void {
    const { nodes, frame, distances, origin, random, reach } = this;
    const { dimension } = frame;
    const scatters = this.masses.map((mass, node) => mass * Math.min(reach, distances[node]) ** 2);
    const byScatter = prioritySample(scatters, sampleSize / 2, random);
    const byMass = prioritySample(this.masses, sampleSize / 2, random);
    const drawn = [...new Set([...byScatter.drawn, ...byMass.drawn])].filter(
      (node) => scatters[node] > 0,
    );
    this.directions = new Float64Array(drawn.length * dimension);
    // Nodes that all lie in one place get one axis of length 0.
    this.axes = new Float64Array(dimension);
    if (drawn.length === 0) return;
    const sketches = sketchNodes(
      drawn.map((node) => nodes[node]),
      frame,
    );
    const weighted = new Float64Array(this.directions.length);
    drawn.forEach((node, index) => {
      const share = scatters[node] / byScatter.threshold;
      const chance = Math.min(1, share + this.masses[node] / byMass.threshold);
      const weight = Math.sqrt(Math.min(MAX_ROW_WEIGHT, share / chance));
      const row = sketches.meanOf(index);
      for (let at = 0, to = index * dimension; at < dimension; at++, to++) {
        this.directions[to] = (sketches.numbers[row + at] - origin[at]) / distances[node];
        weighted[to] = weight * this.directions[to];
      }
    });
    sketches.release();
    const axes = principalAxes(weighted, dimension, axisCount, random);
    if (axes.length > 0) this.axes = axes;
  }

  /** Keeps the first axes that miss at most this share of the sample. Tells whether any do. */
  trim(share: number): boolean {
    const { dimension } = this.frame;
    const along = products(this.axes, this.directions, dimension);
    const rows = this.directions.length / dimension;
    const squares = (values: Float64Array): number =>
      values.length && products(values, values, values.length)[0];
    const total = squares(this.directions);
    for (let axis = 0, missed = total; axis * rows < along.length; axis++) {
      missed -= squares(along.subarray(axis * rows, (axis + 1) * rows));
      if (missed > share * total) continue;
      this.axes = this.axes.subarray(0, (axis + 1) * dimension);
      return true;
    }
    return false;
  }

  /**
   * The nodes' sketches along the axes. The last column joins a node's deviation and its distance
   * from the subspace, so a node that is far in some other direction still stands out.
   */
  project(centers = 0): NodeTable {
    const { nodes, axes, origin, distances } = this;
    const { dimension } = this.frame;
    const count = nodes.length;
    const axisCount = axes.length / dimension;
    // Without centers, points stay points, so that duplicates are still known as such.
    const deviations = centers > 0 || nodes.some((node) => node.probabilities.length > 1);
    const shape = { count, rowCount: count, dimension: axisCount + 1, centers, deviations };
    const table = new NodeTable(shape);
    const { numbers, masses } = table;
    const offsets = products(origin, axes, dimension);
    const padded = new Float64Array(axisCount * (dimension + 1));
    for (let axis = 0; axis < axisCount; axis++) {
      padded.set(axes.subarray(axis * dimension, (axis + 1) * dimension), axis * (dimension + 1));
    }
    table.setMasses(nodes);
    this.forEachBlock((block, first) => {
      const rows = block.numbers.subarray(block.rows, block.meanOf(block.count));
      const along = products(rows, block.shape.deviations ? padded : axes, block.dimension);
      for (let index = 0, node = first; index < block.count; index++, node++) {
        const row = table.meanOf(node);
        const deviation = block.shape.deviations ? rows[(index + 1) * block.dimension - 1] : 0;
        const whole = distances[node] ** 2;
        let rest = whole;
        for (let axis = 0; axis < axisCount; axis++) {
          const value = along[index * axisCount + axis] - offsets[axis];
          numbers[row + axis] = value;
          rest -= value * value;
        }
        numbers[row + axisCount] = Math.sqrt(Math.max(deviation ** 2, rest - ROUNDING * whole));
        const off = Math.max(0, rest - deviation ** 2) + ROUNDING * whole;
        this.leftOut += numbers[masses + node] * Math.sqrt(off);
      }
    });
    return table;
  }

  /** Points of the projected table, in all columns. */
  widen(points: readonly Float64Array[]): Float64Array[] {
    const { dimension } = this.frame;
    const axisCount = this.axes.length / dimension;
    const columns = transposed(this.axes, dimension);
    return points.map((point) =>
      products(point.subarray(0, axisCount), columns, axisCount).map(
        (value, at) => value + this.origin[at],
      ),
    );
  }

  release(): void {
    this.whole?.release();
  }

  private forEachBlock(visit: (sketches: NodeTable, first: number) => void): void {
    const { nodes, frame, whole } = this;
    if (whole) return visit(whole, 0);
    const length = Math.ceil(BLOCK_NUMBERS / frame.dimension);
    for (let first = 0; first < nodes.length; first += length) {
      const block = sketchNodes(nodes.slice(first, first + length), frame);
      visit(block, first);
      block.release();
    }
  }
}

/** Draws without replacement. An index's chance is its score over the threshold, at most 1. */
function prioritySample(
  scores: Float64Array,
  size: number,
  random: Random,
): { drawn: number[]; threshold: number } {
  const priorities = new Float64Array(scores.length);
  const heap = new MaxHeap(scores.length);
  for (let index = 0; index < scores.length; index++) {
    heap.push(index, (priorities[index] = scores[index] / (1 - random())));
  }
  const drawn = Array.from({ length: Math.min(size, scores.length) }, () => heap.pop());
  return { drawn, threshold: priorities[drawn[drawn.length - 1]] || Number.MIN_VALUE };
}
