// Gives nodes their 1-medians and spreads.
import { buildNode, massOf, withMedian, type UncertainNode } from '../model/node.js';
import type { Random } from '../model/random.js';
import { frameFor } from '../geometry/frame.js';
import { NodeSlot } from '../geometry/nodeSlot.js';
import type { NodeTable } from '../geometry/nodeTable.js';
import { isPlain, type Space } from '../model/space.js';
import type { Variant } from '../model/variant.js';
import { paperMedian } from './paperMedian.js';
import { placeAtMean, Weiszfeld, type Members } from './weiszfeld.js';

/** The median is then right to about this share of the spread, and the spread to its square. */
const TOLERANCE = 1e-7;

/** Writes the 1-median of the members at `point`. */
export type MedianMethod = (
  table: NodeTable,
  members: Members,
  point: number,
  random: Random,
) => void;

/** The precise `MedianMethod`. It keeps its iteration's arrays for as long as the table stays. */
export function preciseMedians(): (table: NodeTable, members: Members, point: number) => void {
  let iteration: Weiszfeld | undefined;
  return (table, members, point) => {
    if (iteration?.table !== table) iteration = new Weiszfeld(table);
    placeAtMean(table, members, point);
    iteration.converge(members, point, TOLERANCE);
  };
}

export function medianMethod(variant: Variant = 'default'): MedianMethod {
  return variant === 'paper' ? paperMedian : preciseMedians();
}

/** Finds the 1-median and spread of one node after another. */
export class MedianFinder {
  private slot?: NodeSlot;

  constructor(
    private readonly method: MedianMethod,
    private readonly space: Space,
    private readonly random: Random,
  ) {}

  locate(node: UncertainNode): UncertainNode {
    if (node.probabilities.length === 1) return withMedian(node, Array.from(node.coordinates), 0);
    const frame = frameFor(this.space, node.dimension, [node]);
    if (this.slot?.frame.unit !== frame.unit) {
      this.release();
      this.slot = new NodeSlot(frame);
    }
    const table = this.slot.load(node);
    this.method(table, { list: table.everyNode, count: 1 }, table.point, this.random);
    const spread = table.kernels.expectedDistance(0, table.point) * frame.unit;
    return withMedian(node, frame.read(table.numbers, table.point), spread);
  }

  release(): void {
    this.slot?.release();
  }
}

/** The nodes with their 1-medians. Those that they carry are trusted only in plain space. */
export function withMedians(
  nodes: readonly UncertainNode[],
  method: MedianMethod,
  space: Space,
  random: Random,
): UncertainNode[] {
  const finder = new MedianFinder(method, space, random);
  const located = nodes.map((node) => (node.median && isPlain(space) ? node : finder.locate(node)));
  finder.release();
  return located;
}

/** The paper's Y: each node's mass, at the 1-median that it carries. */
export function medianPoints(located: readonly UncertainNode[]): UncertainNode[] {
  return located.map((node) =>
    buildNode(node.median ?? [], 1, node.dimension, { weight: massOf(node) }),
  );
}
