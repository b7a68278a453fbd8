// Passes nodes through the kernel `sketch`, in blocks that stay in the processor's cache.

import { UNIFORM } from '../kernels/kernels.js';
import { Workspace } from '../kernels/workspace.js';
import { isSharedUniform, type UncertainNode } from '../model/node.js';
import type { NodeRun } from '../model/nodeRun.js';
import type { Frame } from './frame.js';

const BLOCK_NUMBERS = 4096;

/** Writes each node's mean, and then its deviation, into a `target` from the index `at` on. */
export class Sketcher {
  private workspace: Workspace | undefined;
  /** The most rows that a block may have. */
  private capacity = 0;
  /** Addresses in the workspace. */
  private rows = 0;
  private starts = 0;
  private shares = 0;
  private sketches = 0;

  constructor(
    private readonly frame: Frame,
    private readonly workspaceFor = (capacity: number) => Workspace.take(capacity),
  ) {}

  writeNodes(nodes: readonly UncertainNode[], target: Float64Array, at: number): void {
    for (let from = 0; from < nodes.length;) {
      const first = nodes[from];
      const workspace = this.roomFor(first.probabilities.length);
      const isUniform = isSharedUniform(first.probabilities) || first.totalProbability === 0;
      const count = this.load(workspace, nodes, from, isUniform ? nodes.length : from + 1);
      if (!isUniform) this.loadShares(workspace, first);
      at = this.sketch(workspace, count, isUniform ? UNIFORM : this.shares, target, at);
      from += count;
    }
  }

  writeRun(run: NodeRun, from: number, to: number, target: Float64Array, at: number): void {
    const workspace = this.roomFor(run.maxSize);
    const { integers } = workspace;
    const { starts, capacity } = this;
    while (from < to) {
      const first = run.rowOf(from);
      let count = 0;
      for (; from + count < to && run.rowOf(from + count + 1) - first <= capacity; count++) {
        integers[starts + count + 1] = run.rowOf(from + count + 1) - first;
      }
      writeRows(run, from, (from += count), this.frame, workspace.numbers, this.rows);
      at = this.sketch(workspace, count, UNIFORM, target, at);
    }
  }

  release(): void {
    this.workspace?.release();
    this.workspace = undefined;
  }

  /** Loads the node `from`, and the uniform ones after it that fit. Gives their number. */
  private load(
    workspace: Workspace,
    nodes: readonly UncertainNode[],
    from: number,
    to: number,
  ): number {
    const { frame, rows, starts, capacity } = this;
    let index = from;
    for (let row = 0; index < to; index++) {
      const { coordinates, probabilities } = nodes[index];
      const end = row + probabilities.length;
      if (index > from && (end > capacity || !isSharedUniform(probabilities))) break;
      if (frame.plain) workspace.copyIn(coordinates, rows + row * frame.dimension);
      else frame.write(coordinates, workspace.numbers, rows + row * frame.dimension);
      workspace.integers[starts + index - from + 1] = row = end;
    }
    return index - from;
  }

  private loadShares({ numbers }: Workspace, node: UncertainNode): void {
    const { probabilities, totalProbability } = node;
    for (let row = 0; row < probabilities.length; row++) {
      numbers[this.shares + row] = probabilities[row] / totalProbability;
    }
  }

  /** Gives the end of what it has written. */
  private sketch(
    { kernels, numbers }: Workspace,
    count: number,
    shares: number,
    target: Float64Array,
    at: number,
  ): number {
    const { sketches } = this;
    const { dimension } = this.frame;
    const length = count * (dimension + 1);
    kernels.sketch(this.rows, this.starts, shares, count, dimension, sketches);
    if (count > 1) target.set(numbers.subarray(sketches, sketches + length), at);
    else
      for (let index = 0; index < length; index++) target[at + index] = numbers[sketches + index];
    return at + length;
  }

  private roomFor(rowCount: number): Workspace {
    if (this.workspace && rowCount <= this.capacity) return this.workspace;
    this.release();
    const { dimension } = this.frame;
    const capacity = (this.capacity = Math.max(rowCount, Math.ceil(BLOCK_NUMBERS / dimension)));
    const workspace = (this.workspace = this.workspaceFor(capacity * (2 * dimension + 3) + 4));
    this.starts = workspace.allotIntegers(capacity + 1);
    this.shares = workspace.allotNumbers(capacity);
    this.rows = workspace.allotNumbers(capacity * dimension);
    this.sketches = workspace.allotNumbers(capacity * (dimension + 1) + 3);
    workspace.integers[this.starts] = 0;
    return workspace;
  }
}

/** Writes the rows of some nodes of a run, in the coordinates of the frame. */
export function writeRows(
  run: NodeRun,
  from: number,
  to: number,
  frame: Frame,
  target: Float64Array,
  at: number,
): void {
  const [start, end] = [run.rowOf(from) * run.dimension, run.rowOf(to) * run.dimension];
  const points = run.points as Float64Array;
  const rows = points instanceof Float64Array ? points.subarray(start, end) : undefined;
  frame.write(rows ?? points.slice(start, end), target, at);
}
