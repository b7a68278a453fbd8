// Thins crowded places before Merge & Reduce, so that its work grows only with log n.
//
// The nodes that fall into one cell of a tree form groups. One node of each group, drawn in
// proportion to mass, goes on with the mass of all. So the mass is exact and every cost unbiased.
// A node that is far from its cell goes on as it is, which keeps rare and new clusters.

import { FAR, GROUP, NO_INDEX } from '../kernels/kernels.js';
import { withMass, type UncertainNode } from '../model/node.js';
import type { NodeRun } from '../model/nodeRun.js';
import type { Space } from '../model/space.js';
import type { CellTree } from '../sampling/cellTree.js';
import { CellGroups } from './cellGroups.js';
import { packNodesWithPlaces, packNumbers, unpackNodes, unpackNumbers } from './packedNodes.js';
import type { StoredGate } from './stored.js';

/** A group has at most this share of its cell's mass, so that a light cell is sampled well too. */
const SHARE_OF_CELL = 1 / 8;

/**
 * A group has at most one part in this many of the mass. Wide points get larger groups: their costs
 * differ less within a cell, and reducing them takes far longer than finding their cells.
 */
export function gateFineness(size: number, dimension: number, arePoints: boolean): number {
  return (arePoints && dimension > 16 ? 3 : 8) * Math.max(size, 2000);
}

/** `Sampling.gated` after so many nodes. Groups grow with the stream, from two nodes on. */
export function gatedSquares(fineness: number, count: number): number {
  return count > 2 * fineness ? (1 - (2 * fineness) / count) / (2 * fineness) : 0;
}

/** A run, or one node in the place of a run. */
type Offer = Pick<NodeRun, 'nodeAt'>;

export class Gate {
  private passed = 0;
  /** For each cell, the node that its group has drawn so far. */
  private drawn: (UncertainNode | undefined)[];
  private readonly groups: CellGroups;
  /** What is being offered, and the cells whose groups have drawn from it. */
  private offered: Offer | undefined;
  private readonly redrawn: number[] = [];

  constructor(
    private readonly tree: CellTree,
    /** A group has at most one part in this many of the stream's mass. */
    private readonly fineness: number,
    streamMass: number,
    seed: number,
    private readonly pass: (node: UncertainNode) => void,
  ) {
    const fullShares = tree.shares.map((share) => Math.min(SHARE_OF_CELL * share, 1 / fineness));
    this.drawn = new Array<undefined>(fullShares.length).fill(undefined);
    this.groups = new CellGroups(tree, fullShares, streamMass, seed);
  }

  get space(): Space {
    return this.tree.space;
  }

  /** Whether so many nodes have passed that a new tree should follow the stream's changes. */
  get isWorn(): boolean {
    return this.passed >= this.fineness;
  }

  /** The node has a positive mass. `before` counts the stream's earlier nodes. */
  offer(node: UncertainNode, before: number): void {
    this.offered = { nodeAt: (_, mass) => (mass === undefined ? node : withMass(node, mass)) };
    this.groups.joinNode(node, before, this.onOutcome);
    this.endOffer();
  }

  /**
   * Takes the nodes from `from` on until the gate is worn, and gives the next. Only a node that
   * passes, or that is still the drawn one at the end, becomes an object.
   */
  offerRun(run: NodeRun, from: number, before: number): number {
    let next = from;
    this.offered = run;
    while (next < run.count && !this.isWorn) {
      const most = this.fineness - this.passed;
      next = this.groups.joinRun(run, next, before + (next - from), most, this.onOutcome);
    }
    this.endOffer();
    return next;
  }

  /** The unfinished groups, each as its node. */
  waiting(): UncertainNode[] {
    const masses = this.groups.column(GROUP.mass);
    const nodes: UncertainNode[] = [];
    this.drawn.forEach((node, cell) => node && nodes.push(withMass(node, masses[cell])));
    return nodes;
  }

  private readonly onOutcome = (cell: number, index: number, mass: number): void => {
    if (mass === 0) return void this.redrawn.push(cell);
    const node =
      index === NO_INDEX
        ? withMass(this.drawn[cell] as UncertainNode, mass)
        : (this.offered as Offer).nodeAt(index, mass);
    if (cell !== FAR) this.drawn[cell] = undefined;
    this.passed++;
    this.pass(node);
  };

  private endOffer(): void {
    const { redrawn, offered } = this;
    while (redrawn.length > 0) {
      const cell = redrawn.pop() as number;
      const index = this.groups.takeDrawn(cell);
      if (index !== NO_INDEX) this.drawn[cell] = offered?.nodeAt(index);
    }
    this.offered = undefined;
  }

  save(): StoredGate {
    const { tree, groups, drawn } = this;
    return {
      scale: tree.space.scale,
      geo: tree.space.geo,
      dimension: tree.dimension,
      hasDeviations: tree.hasDeviations,
      axes: packNumbers(tree.axes),
      cuts: packNumbers(tree.cuts),
      means: packNumbers(tree.means),
      shares: packNumbers(tree.shares),
      reaches: packNumbers(tree.reaches),
      streamMass: groups.streamMass,
      seed: groups.seed,
      passed: this.passed,
      masses: packNumbers(groups.column(GROUP.mass)),
      redraws: packNumbers(groups.column(GROUP.redraw)),
      drawn: packNodesWithPlaces(drawn.filter((node) => node !== undefined)),
    };
  }

  static restore(
    saved: StoredGate,
    columns: readonly string[] | undefined,
    create: (tree: CellTree, streamMass: number, seed?: number) => Gate,
  ): Gate {
    const [cuts, means, shares, reaches] = [
      saved.cuts,
      saved.means,
      saved.shares,
      saved.reaches,
    ].map((packed) => new Float64Array(unpackNumbers(packed)));
    const { scale, geo, dimension, hasDeviations } = saved;
    const axes = new Int32Array(unpackNumbers(saved.axes));
    const tree = {
      space: { scale, geo },
      dimension,
      hasDeviations,
      axes,
      cuts,
      means,
      shares,
      reaches,
    };
    const gate = create(tree, saved.streamMass, saved.seed);
    gate.passed = saved.passed;
    const masses = unpackNumbers(saved.masses);
    gate.groups.setColumn(GROUP.mass, masses);
    gate.groups.setColumn(GROUP.redraw, unpackNumbers(saved.redraws));
    const drawn = unpackNodes(saved.drawn, columns).reverse();
    gate.drawn = Array.from(masses, (mass) => (mass > 0 ? drawn.pop() : undefined));
    return gate;
  }
}
