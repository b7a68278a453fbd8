// Finds the cells of nodes in a tree.

import { frameFor, type Frame } from '../geometry/frame.js';
import { Workspace } from '../kernels/workspace.js';
import type { UncertainNode } from '../model/node.js';
import type { NodeRun } from '../model/nodeRun.js';
import type { CellTree } from './cellTree.js';
import { QuickSketcher } from './quickSketch.js';

const BLOCK_NODES = 1024;
const BLOCK_NUMBERS = 16_384;

export class CellFinder {
  private readonly frame: Frame;
  private readonly workspace: Workspace;
  private readonly sketcher: QuickSketcher;
  /** Of a sketch with its deviation. */
  private readonly width: number;
  /** Addresses in the workspace. */
  private readonly at: Record<'axes' | 'cuts' | 'means' | 'reaches' | 'sketches' | 'found', number>;

  /** `simd` is given only by tests. */
  constructor(
    private readonly tree: CellTree,
    simd?: boolean,
  ) {
    const { axes, cuts, means, reaches } = tree;
    const cells = axes.length;
    this.frame = frameFor(tree.space, tree.dimension, []);
    const width = (this.width = this.frame.dimension + 1);
    const sketchRoom = BLOCK_NUMBERS + BLOCK_NODES + width;
    // One of its own, since it lasts as long as the tree.
    const workspace = (this.workspace = new Workspace(
      cells * (width + 3) + sketchRoom + BLOCK_NODES,
      simd,
    ));
    const at = (this.at = {
      axes: workspace.allotIntegers(cells),
      cuts: workspace.allotNumbers(cells),
      means: workspace.allotNumbers(cells * width),
      reaches: workspace.allotNumbers(cells),
      sketches: workspace.allotNumbers(sketchRoom),
      found: workspace.allotIntegers(BLOCK_NODES),
    });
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
    this.sketcher = new QuickSketcher(this.frame, workspace.numbers);
  }

  /** The cell of a node, or `FAR`. */
  cellOf(node: UncertainNode): number {
    this.sketcher.sketchNode(node, this.at.sketches);
    this.route(1, this.widthAt(node.probabilities.length));
    return this.workspace.integers[this.at.found];
  }

  /** The cells of some nodes of a run from `from` on. They last until the next call. */
  cellsInRun(run: NodeRun, from: number): Int32Array {
    const { size } = run;
    const { at, sketcher, workspace } = this;
    const { dimension, plain } = this.frame;
    const count = Math.min(
      run.count - from,
      BLOCK_NODES,
      Math.ceil(BLOCK_NUMBERS / (size * dimension)),
    );
    let rows = run.batch.points as Float64Array;
    let start = run.startOf(from);
    if (!plain || !(rows instanceof Float64Array)) {
      rows = sketcher.inFrame(rows.slice(start, run.startOf(from + count)), count * size);
      start = 0;
    }
    const width = this.widthAt(size);
    if (width === dimension)
      workspace.numbers.set(rows.subarray(start, start + count * width), at.sketches);
    else {
      for (let node = 0; node < count; node++) {
        sketcher.sketchRows(
          rows,
          start + node * size * dimension,
          size,
          at.sketches + node * width,
        );
      }
    }
    this.route(count, width);
    return workspace.integers.subarray(at.found, at.found + count);
  }

  /** Among points alone, a point is its own sketch. */
  private widthAt(rowCount: number): number {
    return rowCount === 1 && !this.tree.hasDeviations ? this.width - 1 : this.width;
  }

  private route(count: number, width: number): void {
    const { sketches, axes, cuts, means, reaches, found } = this.at;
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
      found,
    );
  }
}
