import { labelAt, type Batch } from '../model/batch.js';
import { MAX_OPEN_KEYS } from '../model/inputLimits.js';
import type { Grouping, GroupingHost } from './grouping.js';
import { OpenNode } from './openNode.js';
import type { StoredOpenNode } from './stored.js';

/** Every `size` readings of one key make a node. */
export class CountGrouping implements Grouping<StoredOpenNode[]> {
  private readonly open = new Map<string | undefined, OpenNode>();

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
    const node = open.get(key) ?? host.open(key);
    if (node.count === 0 && open.size >= MAX_OPEN_KEYS) {
      const reason = `more than ${MAX_OPEN_KEYS} keys have an unfinished node`;
      return host.refuse(`${reason}; does the key really name a device?`, batch, row);
    }
    if (!host.add(node, batch, row)) return;
    if (node.count >= this.size) {
      open.delete(key);
      host.close(node);
    } else if (node.count === 1) {
      open.set(key, node);
    }
  }

  finish(): void {
    const nodes = [...this.open.values()];
    this.open.clear();
    for (const node of nodes) this.host.abandon(node);
  }

  save(): StoredOpenNode[] {
    return Array.from(this.open.values(), (node) => node.save(this.host.dimension));
  }

  restore(saved: StoredOpenNode[]): void {
    for (const node of saved) this.open.set(node.key, OpenNode.restore(node));
  }
}
