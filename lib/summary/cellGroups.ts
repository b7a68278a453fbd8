// The gate's unfinished groups as numbers: one for each cell, which the kernel `join` fills.

import { GROUP, NO_INDEX, OUTCOME } from '../kernels/kernels.js';
import { Workspace } from '../kernels/workspace.js';
import { massOf, type UncertainNode } from '../model/node.js';
import type { NodeRun } from '../model/nodeRun.js';
import { BLOCK_NODES, CellFinder } from '../sampling/cellFinder.js';
import type { CellTree } from '../sampling/cellTree.js';

/** Hears of a node that passes, or with a mass of 0, that a group has drawn from this offer. */
export type OnOutcome = (cell: number, index: number, mass: number) => void;

export class CellGroups {
  private readonly workspace: Workspace;
  private readonly finder: CellFinder;
  /** Addresses in the workspace. */
  private readonly groups: number;
  private readonly masses: number;
  private readonly tally: number;

  /** A cell's group is full at its `fullShares` of the stream's mass. */
  constructor(
    tree: CellTree,
    private readonly fullShares: Float64Array,
    streamMass: number,
    readonly seed: number,
  ) {
    const { length } = fullShares;
    const own = length * GROUP.length + BLOCK_NODES * (1 + OUTCOME.length) + 2;
    // One of its own, since it lasts as long as the tree.
    const workspace = (this.workspace = new Workspace(CellFinder.capacityFor(tree) + own));
    this.finder = new CellFinder(tree, workspace);
    this.groups = workspace.allotNumbers(length * GROUP.length);
    this.masses = workspace.allotNumbers(BLOCK_NODES);
    this.tally = workspace.allotNumbers(2 + BLOCK_NODES * OUTCOME.length);
    workspace.numbers[this.tally] = streamMass;
    this.setColumn(GROUP.fullShare, fullShares);
    this.setColumn(GROUP.drawn, new Int32Array(length).fill(NO_INDEX));
  }

  get streamMass(): number {
    return this.workspace.numbers[this.tally];
  }

  /** One field of `GROUP`, for each cell. */
  column(field: number): Float64Array {
    const { numbers } = this.workspace;
    return this.fullShares.map((_, cell) => numbers[this.addressOf(cell, field)]);
  }

  setColumn(field: number, values: ArrayLike<number>): void {
    for (let cell = 0; cell < values.length; cell++) {
      this.workspace.numbers[this.addressOf(cell, field)] = values[cell];
    }
  }

  /** The index of the node that a group has drawn from this offer, if any. The group forgets it. */
  takeDrawn(cell: number): number {
    const { numbers } = this.workspace;
    const index = numbers[this.addressOf(cell, GROUP.drawn)];
    numbers[this.addressOf(cell, GROUP.drawn)] = NO_INDEX;
    return index | 0;
  }

  /** `before` counts the stream's earlier nodes. */
  joinNode(node: UncertainNode, before: number, onOutcome: OnOutcome): void {
    this.finder.routeNode(node);
    this.workspace.numbers[this.masses] = massOf(node);
    this.join(0, 1, before, 1, onOutcome);
  }

  /** Joins some nodes from `from` on, until `most` have passed. Gives the next. */
  joinRun(run: NodeRun, from: number, before: number, most: number, onOutcome: OnOutcome): number {
    const count = this.finder.routeRun(run, from);
    run.writeMasses(from, from + count, this.workspace.numbers, this.masses);
    return this.join(from, count, before, most, onOutcome);
  }

  private join(
    from: number,
    count: number,
    before: number,
    most: number,
    onOutcome: OnOutcome,
  ): number {
    const { finder, masses, groups, tally } = this;
    const { kernels, numbers } = this.workspace;
    const place = (this.seed + before) | 0;
    const next = kernels.join(finder.cells, masses, from, count, groups, place, most, tally);
    for (let at = tally + 2, end = at + numbers[tally + 1]; at < end; at += OUTCOME.length) {
      onOutcome(
        numbers[at + OUTCOME.cell] | 0,
        numbers[at + OUTCOME.index] | 0,
        numbers[at + OUTCOME.mass],
      );
    }
    return next;
  }

  private addressOf(cell: number, field: number): number {
    return this.groups + cell * GROUP.length + field;
  }
}
