// Divides space into cells that fit a sample of nodes.

import { splitFar } from '../geometry/farPoints.js';
import { frameFor } from '../geometry/frame.js';
import type { NodeTable } from '../geometry/nodeTable.js';
import { sketchNodes } from '../geometry/sketch.js';
import type { UncertainNode } from '../model/node.js';
import type { Space } from '../model/space.js';

/** Branch b leads to 2b and 2b + 1, and branch `cells + c` is cell c. */
export interface CellTree {
  readonly space: Space;
  readonly dimension: number;
  /** Whether sketches have a last column for the deviation. */
  readonly hasDeviations: boolean;
  readonly axes: Int32Array;
  readonly cuts: Float64Array;
  /** Each cell's mean sketch, its share of the mass, and the squared distance that it reaches. */
  readonly means: Float64Array;
  readonly shares: Float64Array;
  readonly reaches: Float64Array;
}

/** A cell reaches this many times the mean squared radius of itself and its sibling together. */
const REACH = 12;
/** Glitches would use up the tree's levels and stretch its cells, so they get none and stay `FAR`. */
const MAX_SHARE_WITHOUT_CELLS = 0.02;

/** A k-d tree of 2^depth cells. Undefined for coordinates so tiny that their squares vanish. */
export function cellTreeOf(
  nodes: readonly UncertainNode[],
  space: Space,
  depth: number,
): CellTree | undefined {
  const [{ dimension }] = nodes;
  const frame = frameFor(space, dimension, []);
  if (frameFor(space, dimension, nodes).unit !== frame.unit) return undefined;
  const cells = 2 ** depth;
  const sketches = sketchNodes(nodes, frame);
  const tree = {
    space,
    dimension,
    hasDeviations: sketches.dimension > frame.dimension,
    axes: new Int32Array(cells),
    cuts: new Float64Array(cells),
    means: new Float64Array(cells * sketches.dimension),
    shares: new Float64Array(cells),
    reaches: new Float64Array(cells).fill(-1),
  };
  const parts = splitFar(sketches, MAX_SHARE_WITHOUT_CELLS);
  if (parts) sketches.integers.set(parts.bulk, sketches.everyNode);
  divide(tree, sketches, parts?.bulk.length ?? nodes.length);
  sketches.release();
  return tree;
}

/** Cuts each branch at its mean, across the axis along which it scatters most. */
function divide(tree: CellTree, sketches: NodeTable, count: number): void {
  const { axes, cuts, means, shares, reaches } = tree;
  const { numbers, kernels, output, dimension, everyNode } = sketches;
  let total = 0;
  const visit = (branch: number, start: number, end: number, reach: number): void => {
    if (start === end) return;
    const axis = kernels.moments(start, end - start, output);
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
    axes[branch] = axis;
    cuts[branch] = numbers[output + axis];
    const middle = start + kernels.split(start, end - start, axis, cuts[branch]);
    visit(2 * branch, start, middle, ownReach);
    visit(2 * branch + 1, middle, end, ownReach);
  };
  visit(1, everyNode, everyNode + count, 0);
}
