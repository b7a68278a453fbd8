// Finds the cells of nodes in a tree.

import { frameFor, type Frame } from '../geometry/frame.js';
import { Sketcher, writeRows } from '../geometry/sketcher.js';
import { Workspace } from '../kernels/workspace.js';
import type { UncertainNode } from '../model/node.js';
import type { NodeRun } from '../model/nodeRun.js';
import type { CellTree } from './cellTree.js';

/** At most so many nodes, and about so many numbers, are routed at once. They stay in the cache. */
export const BLOCK_NODES = 1024;
const BLOCK_NUMBERS = 2048;

export class CellFinder {
  /** The address of the cells that were found last. A node without a cell has `FAR`. */
  readonly cells: number;
  private readonly frame: Frame;
  private readonly sketcher: Sketcher;
  /** Of a sketch with its deviation. */
  private readonly width: number;
  /** Addresses in the workspace. */
  private readonly at: Record<'axes' | 'cuts' | 'means' | 'reaches' | 'sketches', number>;

  /** The numbers that it takes of its workspace. */
  static capacityFor({ space, dimension, axes }: CellTree): number {
    const width = frameFor(space, dimension, []).dimension + 1;
    return axes.length * (width + 3) + BLOCK_NUMBERS + 2 * BLOCK_NODES + width;
  }

  constructor(
    private readonly tree: CellTree,
    private readonly workspace: Workspace,
  ) {
    const { axes, cuts, means, reaches } = tree;
    const cells = axes.length;
    this.frame = frameFor(tree.space, tree.dimension, []);
    const width = (this.width = this.frame.dimension + 1);
    const at = (this.at = {
      axes: workspace.allotIntegers(cells),
      cuts: workspace.allotNumbers(cells),
      means: workspace.allotNumbers(cells * width),
      reaches: workspace.allotNumbers(cells),
      sketches: workspace.allotNumbers(BLOCK_NUMBERS + BLOCK_NODES + width),
    });
    this.cells = workspace.allotIntegers(BLOCK_NODES);
    workspace.integers.set(axes, at.axes);
    workspace.numbers.set(cuts, at.cuts);
    workspace.numbers.set(reaches, at.reaches);
    // In a tree without deviations each cell's is 0, so a wide node is still far.
    const known = means.length / cells;
    for (let cell = 0; cell < cells; cell++) {
      workspace.numbers.set(
        means.subarray(cell * known, (cell + 1) * known),
        at.means + cell * width,
      );
      if (known < width) workspace.numbers[at.means + cell * width + known] = 0;
    }
    this.sketcher = new Sketcher(this.frame, (capacity) => new Workspace(capacity));
  }

  routeNode(node: UncertainNode): void {
    const { at, frame, workspace } = this;
    const width = this.widthAt(node.probabilities.length);
    if (width === frame.dimension) frame.write(node.coordinates, workspace.numbers, at.sketches);
    else this.sketcher.writeNodes([node], workspace.numbers, at.sketches);
    this.route(1, width);
  }

  /** Routes some nodes of a run from `from` on, and gives their number. */
  routeRun(run: NodeRun, from: number): number {
    const { at, frame, workspace } = this;
    const count = Math.min(
      run.count - from,
      BLOCK_NODES,
      Math.ceil(BLOCK_NUMBERS / frame.dimension),
    );
    const width = this.widthAt(run.maxSize);
    if (width === frame.dimension)
      writeRows(run, from, from + count, frame, workspace.numbers, at.sketches);
    else this.sketcher.writeRun(run, from, from + count, workspace.numbers, at.sketches);
    this.route(count, width);
    return count;
  }

  /** Among points alone, a point is its own sketch. */
  private widthAt(rowCount: number): number {
    return rowCount === 1 && !this.tree.hasDeviations ? this.width - 1 : this.width;
  }

  private route(count: number, width: number): void {
    const { sketches, axes, cuts, means, reaches } = this.at;
    const cells = this.tree.axes.length;
    this.workspace.kernels.route(
      sketches,
      count,
      width,
      cells,
      axes,
      cuts,
      means,
      this.width,
      reaches,
      this.cells,
    );
  }
}
