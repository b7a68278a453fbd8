import { labelAt, type Batch } from '../model/batch.js';
import { takeOut, type Grouping, type GroupingHost, type NodeTest } from './grouping.js';
import { OpenNode } from './openNode.js';
import type { StoredOpenNode, StoredOpenNodes } from './stored.js';

type Stored = StoredOpenNodes | StoredOpenNode[];

/** Every `size` readings of one key make a node. */
export class CountGrouping implements Grouping<Stored> {
  private readonly open = new Map<string | undefined, OpenNode>();
  private readonly evict = (node: OpenNode): void => this.host.abandon(node, 'stale');

  constructor(
    private readonly size: number,
    private readonly host: GroupingHost,
  ) {}

  /** Whether rows without a key have begun a node. */
  get hasUnkeyedRows(): boolean {
    return this.open.has(undefined);
  }

  add(batch: Batch, row: number): void {
    const { open, host } = this;
    const key = labelAt(batch.keys, row);
    let node = open.get(key);
    if (!node) {
      host.room.makeRoom(key, open, host.openValues, this.evict);
      node = host.open(key);
    }
    if (!host.add(node, batch, row)) return;
    if (node.count >= this.size) {
      open.delete(key);
      host.close(node);
    } else if (node.count === 1) {
      open.set(key, node);
    }
  }

  remove(isChosen: NodeTest): OpenNode[] {
    return takeOut(this.open, isChosen);
  }

  expire(touched: number): void {
    this.remove((node) => node.touched < touched).forEach(this.evict);
  }

  finish(): void {
    const nodes = [...this.open.values()];
    this.open.clear();
    for (const node of nodes) this.host.abandon(node, 'remainder');
  }

  save(): Stored {
    return OpenNode.saveAll([...this.open.values()], this.host.dimension);
  }

  restore(saved: Stored): void {
    for (const node of OpenNode.restoreAll(saved, this.host.dimension))
      this.open.set(node.key, node);
  }
}
