// Groups readings by their number.

import { labelAt, type Batch } from '../model/batch.js';
import { takeOut, type MainGrouping, type NodeTest } from './grouping.js';
import { KeySlots } from './keySlots.js';
import type { NodeMaker } from './nodeMaker.js';
import type { OpenNode } from './openNodes.js';
import { NONE } from './slots.js';
import type { StoredOpenNode, StoredOpenNodes } from './stored.js';
import { restoredNodes, storedNodes } from './storedNodes.js';

type Stored = StoredOpenNodes | StoredOpenNode[];

/** Every `size` readings of one key make a node. */
export class CountGrouping implements MainGrouping<Stored> {
  private readonly open = new KeySlots();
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
    let node = open.at(batch.keys, row);
    if (node === NONE) {
      maker.room.makeRoom(key, open, this.touched, nodes.valueCount, this.evict);
      node = nodes.open(key);
    }
    if (!maker.add(node, batch, row)) return;
    if (nodes.counts[node] >= this.size) {
      open.delete(key);
      maker.close(node);
    } else if (nodes.counts[node] === 1) {
      open.set(key, node);
      open.hint(batch.keys, row, node);
    }
  }

  addCalm(batch: Batch, from: number, to: number): void {
    const { maker } = this;
    for (let row = from; maker.isSinkOpen && (row = this.addSteady(batch, row, to)) < to; row++) {
      maker.items++;
      this.add(batch, row);
    }
  }

  /** Takes the rows that neither begin nor finish a node, and gives the next. */
  private addSteady(batch: Batch, from: number, to: number): number {
    const { open, size, maker } = this;
    const { nodes } = maker;
    let row = from;
    for (let item = maker.items + 1; row < to; row++, item++) {
      const node = open.hintedAt(batch.keys, row);
      if (node === NONE || nodes.counts[node] + 1 >= size || !nodes.rows.hasRoom(node)) break;
      nodes.add(node, batch, row, item);
    }
    maker.countRows(row - from);
    return row;
  }

  remove(isChosen: NodeTest): OpenNode[] {
    return takeOut(this.open, isChosen);
  }

  expire(touched: number): void {
    this.remove((node) => this.maker.nodes.touched[node] < touched).forEach(this.evict);
  }

  finish(): void {
    for (const node of this.remove(() => true)) this.maker.abandon(node, 'remainder');
  }

  save(): Stored {
    return storedNodes(this.maker.nodes, [...this.open.values()]);
  }

  restore(saved: Stored): void {
    const { nodes } = this.maker;
    for (const node of restoredNodes(nodes, saved)) this.open.set(nodes.keys[node], node);
  }
}
