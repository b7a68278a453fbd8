// Lays nodes out in a workspace, where the kernels can read them.
import { PULL, type Kernels } from '../kernels/kernels.js';
import { Workspace } from '../kernels/workspace.js';
import { isSharedUniform, massOf, realizationCount, type UncertainNode } from '../model/node.js';
import { powerOfTwoAbove, type Frame } from './frame.js';

/** Keeps a node that is absurdly lighter than the rest from weighing nothing. */
const LEAST_MASS = 1e-290;
const LEAST_BOUNDED_DIMENSION = 24;

export interface TableShape {
  readonly count: number;
  readonly rowCount: number;
  readonly dimension: number;
  /** The most centers that a partition of the table will have. */
  readonly centers: number;
  readonly sphere?: boolean;
  /** The last column is a node's deviation, which is 0 for every center. */
  readonly deviations?: boolean;
}

/** Nodes laid out for the kernels. Its fields are addresses in its workspace. */
export class NodeTable {
  readonly shape: TableShape;
  readonly workspace: Workspace;
  readonly count: number;
  readonly dimension: number;
  readonly numbers: Float64Array;
  readonly integers: Int32Array;
  readonly kernels: Kernels;
  readonly rows: number;
  /** The probability of each row, given that its node is realized. */
  readonly shares: number;
  /** The first row of each node, and the end of the last. */
  readonly starts: number;
  /** In units of `massUnit`, so that no sum overflows. */
  readonly masses: number;
  readonly means: number;
  /** A list of every node. */
  readonly everyNode: number;
  /** Room for one point, and for the output of one kernel. */
  readonly point: number;
  readonly output: number;
  /** Unknown until `setMasses`. */
  massUnit = NaN;

  constructor(
    { count, rowCount, dimension, centers, sphere = false, deviations = false }: TableShape,
    workspace?: Workspace,
  ) {
    // With all fields in one order, the code that reads shapes is compiled only once.
    const shape = (this.shape = { count, rowCount, dimension, centers, sphere, deviations });
    this.workspace = workspace ??= Workspace.take(capacityFor(shape));
    this.count = count;
    this.dimension = dimension;
    this.numbers = workspace.numbers;
    this.integers = workspace.integers;
    this.kernels = shape.sphere ? workspace.sphereKernels : workspace.kernels;
    this.starts = workspace.allotIntegers(count + 1);
    this.everyNode = workspace.allotIntegers(count);
    this.point = workspace.allotNumbers(dimension);
    this.output = workspace.allotNumbers(2 * dimension + PULL.length);
    this.masses = workspace.allotNumbers(count);
    this.shares = workspace.allotNumbers(rowCount);
    this.rows = workspace.allotNumbers(rowCount * dimension);
    this.means = this.isPoints ? this.rows : workspace.allotNumbers(count * dimension);
    countUp(this.integers, this.starts, count + 1);
    countUp(this.integers, this.everyNode, count);
    if (this.isPoints) this.numbers.fill(1, this.shares, this.shares + count);
    const means = this.isPoints ? -1 : this.means;
    this.kernels.bindTable(dimension, this.rows, this.shares, this.starts, this.masses, means);
  }

  /** A table of nodes of positive mass. */
  static of(nodes: readonly UncertainNode[], frame: Frame, centers: number): NodeTable {
    const rowCount = realizationCount(nodes);
    const { dimension, sphere } = frame;
    const table = new NodeTable({ count: nodes.length, rowCount, dimension, centers, sphere });
    table.setMasses(nodes);
    if (table.isPoints && frame.plain) table.writePoints(nodes);
    else for (let index = 0; index < nodes.length; index++) table.write(index, nodes[index], frame);
    return table;
  }

  get isPoints(): boolean {
    return this.shape.rowCount === this.shape.count;
  }

  /** A view of the masses. */
  get everyMass(): Float64Array {
    return this.numbers.subarray(this.masses, this.masses + this.count);
  }

  setMasses(nodes: readonly UncertainNode[]): void {
    const masses = this.everyMass;
    this.massUnit = powerOfTwoAbove(writeMasses(nodes, masses));
    divideMasses(masses, this.massUnit);
  }

  /** Writes a node's rows and mean, right after those of the node before it. */
  write(index: number, node: UncertainNode, frame: Frame): void {
    const { numbers, integers, dimension, shares } = this;
    const { probabilities, totalProbability } = node;
    const first = integers[this.starts + index];
    const at = this.rows + first * dimension;
    if (frame.plain) this.workspace.copyIn(node.coordinates, at);
    else frame.write(node.coordinates, numbers, at);
    if (this.isPoints) return;
    const count = probabilities.length;
    integers[this.starts + index + 1] = first + count;
    // A node that is never realized still has a place. The shared lists are slow to read.
    const isUniform = totalProbability === 0 || isSharedUniform(probabilities);
    for (let row = 0; row < count; row++) {
      numbers[shares + first + row] = isUniform ? 1 / count : probabilities[row] / totalProbability;
    }
    this.kernels.writeMean(index, this.meanOf(index));
  }

  meanOf(node: number): number {
    return this.means + node * this.dimension;
  }

  /** Between two addresses, along a straight line even on the sphere. Overwrites `output`. */
  straightDistance(one: number, other: number): number {
    this.kernels.straightDistances(one, 1, other, this.output);
    return this.numbers[this.output];
  }

  /** A table of these points alone. */
  subset(nodes: readonly number[]): NodeTable {
    const { numbers, dimension } = this;
    const part = new NodeTable({ ...this.shape, count: nodes.length, rowCount: nodes.length });
    nodes.forEach((node, index) => {
      const [from, to] = [this.meanOf(node), part.meanOf(index)];
      for (let at = 0; at < dimension; at++) part.numbers[to + at] = numbers[from + at];
      part.numbers[part.masses + index] = numbers[this.masses + node];
    });
    return part;
  }

  /** The address of the node's realization at this fraction of its probability. */
  realizationAt(node: number, fraction: number): number {
    const last = this.integers[this.starts + node + 1] - 1;
    let row = this.integers[this.starts + node];
    while (row < last && (fraction -= this.numbers[this.shares + row]) >= 0) row++;
    return this.rows + row * this.dimension;
  }

  /** Copies a point to where a center goes, and makes it a place that a center can take. */
  place(center: number, from: number): void {
    const { numbers, dimension } = this;
    for (let at = 0; at < dimension; at++) numbers[center + at] = numbers[from + at];
    this.project(center);
  }

  project(center: number): void {
    const { numbers, shape } = this;
    if (shape.deviations) numbers[center + this.dimension - 1] = 0;
    if (!shape.sphere) return;
    const length = Math.hypot(numbers[center], numbers[center + 1], numbers[center + 2]);
    if (length === 0) numbers[center] = 1;
    else if (Math.abs(length - 1) > 1e-15) {
      for (let axis = 0; axis < 3; axis++) numbers[center + axis] /= length;
    }
  }

  release(): void {
    this.workspace.release();
  }

  private writePoints(nodes: readonly UncertainNode[]): void {
    const { workspace, rows, dimension } = this;
    for (let index = 0; index < nodes.length; index++) {
      workspace.copyIn(nodes[index].coordinates, rows + index * dimension);
    }
  }
}

// The engine compiles the whole function around a long loop, so each has a short one of its own.

function countUp(integers: Int32Array, start: number, count: number): void {
  for (let index = 0; index < count; index++) integers[start + index] = index;
}

/** Gives their sum. */
function writeMasses(nodes: readonly UncertainNode[], masses: Float64Array): number {
  let total = 0;
  for (let index = 0; index < nodes.length; index++) total += masses[index] = massOf(nodes[index]);
  return total;
}

function divideMasses(masses: Float64Array, unit: number): void {
  for (let at = 0; at < masses.length; at++) masses[at] = Math.max(masses[at] / unit, LEAST_MASS);
}

/** How many bounds on distances a node has. They pay for wide nodes, and at most triple a table. */
export function boundsPerNode({ dimension, centers }: TableShape): number {
  return dimension >= LEAST_BOUNDED_DIMENSION && centers <= 2 * dimension ? centers : 0;
}

/** The table, with room for one partition and one sampling of it. */
function capacityFor(shape: TableShape): number {
  const { count, rowCount, dimension, centers } = shape;
  const perNode = (rowCount === count ? 0 : dimension) + boundsPerNode(shape) + 10;
  return rowCount * (dimension + 1) + count * perNode + (centers + 16) * (2 * dimension + 9);
}
