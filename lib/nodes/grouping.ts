// The contract between the intake and its rules for which readings share a node.

import type { Batch } from '../model/batch.js';
import type { SlotsByKey } from './keyRoom.js';
import type { OpenNode } from './openNodes.js';

export type NodeTest = (node: OpenNode) => boolean;

export interface Grouping<Stored> {
  add(batch: Batch, row: number): void;
  /** Hands over these unfinished nodes, and forgets them. */
  remove(isChosen: NodeTest): OpenNode[];
  /** Ends the nodes that have had no row since the one with this number. */
  expire?(touched: number): void;
  finish(): void;
  save(): Stored;
  restore(saved: Stored): void;
}

/** The rule for rows without a node id, which most are. */
export interface MainGrouping<Stored> extends Grouping<Stored> {
  /**
   * The same as `add` for each, but several times faster, for rows that have no details and that
   * the present has accepted. `now` was the present before them. It counts them in the maker.
   */
  addCalm(batch: Batch, from: number, to: number, now: number): void;
}

export function takeOut<Key>(open: SlotsByKey<Key, OpenNode>, isChosen: NodeTest): OpenNode[] {
  const nodes: OpenNode[] = [];
  for (const [key, node] of open) if (isChosen(node) && open.delete(key)) nodes.push(node);
  return nodes;
}
