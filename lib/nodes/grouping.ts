// The contract between the intake and its rules for which readings share a node.

import type { Batch } from '../model/batch.js';
import type { Skipped } from '../model/reading.js';
import type { KeyRoom } from './keyRoom.js';
import type { OpenNode } from './openNode.js';

/** What a grouping needs from the intake, which does all the counting. */
export interface GroupingHost {
  /** An empty node to fill. */
  open(key: string | undefined): OpenNode;
  /** Adds a row to a node, or refuses it and gives false. */
  add(node: OpenNode, batch: Batch, row: number): boolean;
  /** Emits a node. The grouping must not use it again. */
  close(node: OpenNode): void;
  /** Closes or drops a node that is short of readings, as `remainder` says. */
  abandon(node: OpenNode, cause: 'remainder' | 'stale'): void;
  /** Leaves a row out. A malformed one is an error, unless `skipBad` is set. */
  refuse(reason: string, batch: Batch, row: number, cause?: Skipped['cause']): void;
  note(text: string): void;
  readonly room: KeyRoom;
  readonly dimension: number;
  /** The coordinates in all unfinished nodes. */
  readonly openValues: number;
}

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

export function takeOut<Key>(open: Map<Key, OpenNode>, isChosen: NodeTest): OpenNode[] {
  const nodes: OpenNode[] = [];
  for (const [key, node] of open) if (isChosen(node) && open.delete(key)) nodes.push(node);
  return nodes;
}
