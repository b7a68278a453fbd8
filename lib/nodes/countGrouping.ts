// Groups readings by their number.

import { labelAt, type Batch } from '../model/batch.js';
import { takeOut, type Grouping, type NodeTest } from './grouping.js';
import type { NodeMaker } from './nodeMaker.js';
import type { OpenNode } from './openNodes.js';
import type { StoredOpenNode, StoredOpenNodes } from './stored.js';
import { restoredNodes, storedNodes } from './storedNodes.js';

type Stored = StoredOpenNodes | StoredOpenNode[];

/** Every `size` readings of one key make a node. */
export class CountGrouping implements Grouping<Stored> {
  private readonly open = new Map<string | undefined, OpenNode>();
  private readonly touched = (slot: number): number => this.maker.nodes.touched[slot];

  private readonly evict = (node: OpenNode): void => this.maker.abandon(node, 'stale');

  constructor(
    private readonly size: number,
    private readonly maker: NodeMaker,
  ) {}

  /** Whether rows without a key have begun a node. */
  get hasUnkeyedRows(): boolean {
    return this.open.has(undefined);
  }

  add(batch: Batch, row: number): void {
    const { open, maker } = this;
    const { nodes } = maker;
    const key = labelAt(batch.keys, row);
    let node = open.get(key);
    if (node === undefined) {
      maker.room.makeRoom(key, open, this.touched, nodes.valueCount, this.evict);
      node = nodes.open(key);
    }
    if (!maker.add(node, batch, row)) return;
    if (nodes.counts[node] >= this.size) {
      open.delete(key);
      maker.close(node);
    } else if (nodes.counts[node] === 1) {
      open.set(key, node);
    }
  }

  remove(isChosen: NodeTest): OpenNode[] {
    return takeOut(this.open, isChosen);
  }

  expire(touched: number): void {
    this.remove((node) => this.maker.nodes.touched[node] < touched).forEach(this.evict);
  }

  finish(): void {
    const nodes = [...this.open.values()];
    this.open.clear();
    for (const node of nodes) this.maker.abandon(node, 'remainder');
  }

  save(): Stored {
    return storedNodes(this.maker.nodes, [...this.open.values()]);
  }

  restore(saved: Stored): void {
    const { nodes } = this.maker;
    for (const node of restoredNodes(nodes, saved)) this.open.set(nodes.keys[node], node);
  }
}
