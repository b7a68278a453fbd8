// The contract between the intake and its rules for which readings share a node.

import type { Batch } from '../model/batch.js';
import type { OpenNode } from './openNodes.js';

export type NodeTest = (node: OpenNode) => boolean;

export interface Grouping<Stored> {
  add(batch: Batch, row: number): void;
  /**
   * Takes the rows from `from` on that do nothing but join an open node, as most do, and gives the
   * first that does more. It is `add` for each, several times faster. `item` numbers the first.
   */
  addSteady?(batch: Batch, from: number, to: number, item: number): number;
  /** Hands over these unfinished nodes, and forgets them. */
  remove(isChosen: NodeTest): OpenNode[];
  /** Ends the nodes that have had no row since the one with this number. */
  expire?(touched: number): void;
  finish(): void;
  save(): Stored;
  restore(saved: Stored): void;
}

export function takeOut<Key>(open: Map<Key, OpenNode>, isChosen: NodeTest): OpenNode[] {
  const nodes: OpenNode[] = [];
  for (const [key, node] of open) if (isChosen(node) && open.delete(key)) nodes.push(node);
  return nodes;
}
