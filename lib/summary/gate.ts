// Thins crowded places before Merge & Reduce, so that its work grows only with log n.
//
// The nodes that fall into one cell of a tree form groups. One node of each group, drawn in
// proportion to mass, goes on with the mass of all. So the mass is exact and every cost unbiased.
// A node that is far from its cell goes on as it is, which keeps rare and new clusters.

import { massOf, withMass, type UncertainNode } from '../model/node.js';
import type { NodeRun } from '../model/nodeRun.js';
import type { Random } from '../model/random.js';
import { CellTree, FAR } from '../sampling/cellTree.js';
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

export class Gate {
  private passed = 0;
  /** For each cell: the node drawn so far, the group's mass, and the mass that draws another. */
  private drawn: (UncertainNode | undefined)[];
  private readonly masses: Float64Array;
  private readonly redraws: Float64Array;

  constructor(
    private readonly tree: CellTree,
    /** A group has at most one part in this many of the stream's mass. */
    private readonly fineness: number,
    private streamMass: number,
    private readonly random: Random,
    private readonly pass: (node: UncertainNode) => void,
  ) {
    const { length } = tree.parts.shares;
    this.drawn = new Array<undefined>(length).fill(undefined);
    this.masses = new Float64Array(length);
    this.redraws = new Float64Array(length);
  }

  get space(): Space {
    return this.tree.parts.space;
  }

  /** Whether so many nodes have passed that a new tree should follow the stream's changes. */
  get isWorn(): boolean {
    return this.passed >= this.fineness;
  }

  /** The node has a positive mass. */
  offer(node: UncertainNode): void {
    const cell = this.tree.cellOf(node);
    if (this.wants(cell, massOf(node))) this.take(cell, node);
    else this.passIfFull(cell);
  }

  /** Takes some nodes from `from` on, and gives the next. Only a node that is drawn becomes an object. */
  offerRun(run: NodeRun, from: number): number {
    const cells = this.tree.cellsInRun(run, from);
    let index = from;
    for (; index < from + cells.length && !this.isWorn; index++) {
      const cell = cells[index - from];
      const mass = run.massAt(index);
      if (mass === 0) continue;
      if (this.wants(cell, mass)) this.take(cell, run.nodeAt(index));
      else this.passIfFull(cell);
    }
    return index;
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
    this.passIfFull(cell);
  }

  private passIfFull(cell: number): void {
    const mass = this.masses[cell];
    const share = Math.min(SHARE_OF_CELL * this.tree.parts.shares[cell], 1 / this.fineness);
    if (mass < share * this.streamMass) return;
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
    const { parts } = this.tree;
    return {
      scale: parts.space.scale,
      geo: parts.space.geo,
      dimension: parts.dimension,
      hasDeviations: parts.hasDeviations,
      axes: packNumbers(parts.axes),
      cuts: packNumbers(parts.cuts),
      means: packNumbers(parts.means),
      shares: packNumbers(parts.shares),
      reaches: packNumbers(parts.reaches),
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
    const parts = {
      space: { scale, geo },
      dimension,
      hasDeviations,
      axes,
      cuts,
      means,
      shares,
      reaches,
    };
    const gate = create(new CellTree(parts), saved.streamMass);
    gate.passed = saved.passed;
    gate.masses.set(unpackNumbers(saved.masses));
    gate.redraws.set(unpackNumbers(saved.redraws));
    const drawn = unpackNodes(saved.drawn, columns).reverse();
    gate.drawn = Array.from(gate.masses, (mass) => (mass > 0 ? drawn.pop() : undefined));
    return gate;
  }
}
