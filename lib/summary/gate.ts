// Thins crowded places before Merge & Reduce, so that its work grows only with log n.
//
// The nodes that fall into one cell of a tree form groups. One node of each group, drawn in
// proportion to mass, goes on with the mass of all. So the mass is exact and every cost unbiased.
// A node that is far from its cell goes on as it is, which keeps rare and new clusters.

import { FAR } from '../kernels/kernels.js';
import { massOf, withMass, type UncertainNode } from '../model/node.js';
import type { NodeRun } from '../model/nodeRun.js';
import type { Random } from '../model/random.js';
import { CellFinder } from '../sampling/cellFinder.js';
import type { CellTree } from '../sampling/cellTree.js';
import { packNodesWithPlaces, packNumbers, unpackNodes, unpackNumbers } from './packedNodes.js';
import type { StoredGate } from './stored.js';
import type { Space } from '../model/space.js';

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

export class Gate {
  private passed = 0;
  /** For each cell: the node drawn so far, the group's mass, and the mass that draws another. */
  private drawn: (UncertainNode | undefined)[];
  private readonly masses: Float64Array;
  private readonly redraws: Float64Array;
  /** The share of the stream's mass at which each cell's group is full. */
  private readonly fullShares: Float64Array;
  private readonly finder: CellFinder;

  constructor(
    private readonly tree: CellTree,
    /** A group has at most one part in this many of the stream's mass. */
    private readonly fineness: number,
    private streamMass: number,
    private readonly random: Random,
    private readonly pass: (node: UncertainNode) => void,
  ) {
    const { length } = tree.shares;
    this.drawn = new Array<undefined>(length).fill(undefined);
    this.masses = new Float64Array(length);
    this.redraws = new Float64Array(length);
    this.fullShares = tree.shares.map((share) => Math.min(SHARE_OF_CELL * share, 1 / fineness));
    this.finder = new CellFinder(tree);
  }

  get space(): Space {
    return this.tree.space;
  }

  /** Whether so many nodes have passed that a new tree should follow the stream's changes. */
  get isWorn(): boolean {
    return this.passed >= this.fineness;
  }

  /** The node has a positive mass. */
  offer(node: UncertainNode): void {
    const cell = this.finder.cellOf(node);
    if (this.wants(cell, massOf(node))) this.take(cell, node);
    else if (this.isFull(cell)) this.passGroup(cell);
  }

  /** Takes some nodes from `from` on, and gives the next. Only a node that is drawn becomes an object. */
  offerRun(run: NodeRun, from: number): number {
    const cells = this.finder.cellsInRun(run, from);
    for (let at = 0; at < cells.length; at++) {
      const cell = cells[at];
      const mass = run.massAt(from + at);
      if (mass === 0) continue;
      if (this.wants(cell, mass)) this.take(cell, run.nodeAt(from + at));
      else if (this.isFull(cell)) this.passGroup(cell);
      else continue;
      if (this.isWorn) return from + at + 1;
    }
    return from + cells.length;
  }

  /** The unfinished groups, each as its node. */
  waiting(): UncertainNode[] {
    const nodes: UncertainNode[] = [];
    this.drawn.forEach((node, cell) => node && nodes.push(withMass(node, this.masses[cell])));
    return nodes;
  }

  /** Joins the mass to the cell's group, and tells whether its node is needed. */
  private wants(cell: number, mass: number): boolean {
    this.streamMass += mass;
    return cell === FAR || (this.masses[cell] += mass) > this.redraws[cell];
  }

  private take(cell: number, node: UncertainNode): void {
    if (cell === FAR) return this.letThrough(node);
    this.drawn[cell] = node;
    // This replaces it with the same chances as a draw for each later node would.
    this.redraws[cell] = this.masses[cell] / (1 - this.random());
    if (this.isFull(cell)) this.passGroup(cell);
  }

  private isFull(cell: number): boolean {
    return this.masses[cell] >= this.fullShares[cell] * this.streamMass;
  }

  private passGroup(cell: number): void {
    const mass = this.masses[cell];
    const node = this.drawn[cell] as UncertainNode;
    this.drawn[cell] = undefined;
    this.masses[cell] = this.redraws[cell] = 0;
    this.letThrough(withMass(node, mass));
  }

  private letThrough(node: UncertainNode): void {
    this.passed++;
    this.pass(node);
  }

  save(): StoredGate {
    const { tree } = this;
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
      streamMass: this.streamMass,
      passed: this.passed,
      masses: packNumbers(this.masses),
      redraws: packNumbers(this.redraws),
      drawn: packNodesWithPlaces(this.drawn.filter((node) => node !== undefined)),
    };
  }

  static restore(
    saved: StoredGate,
    columns: readonly string[] | undefined,
    create: (tree: CellTree, streamMass: number) => Gate,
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
    const gate = create(tree, saved.streamMass);
    gate.passed = saved.passed;
    gate.masses.set(unpackNumbers(saved.masses));
    gate.redraws.set(unpackNumbers(saved.redraws));
    const drawn = unpackNodes(saved.drawn, columns).reverse();
    gate.drawn = Array.from(gate.masses, (mass) => (mass > 0 ? drawn.pop() : undefined));
    return gate;
  }
}
