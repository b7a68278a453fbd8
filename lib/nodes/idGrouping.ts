import { labelAt, type Batch } from '../model/batch.js';
import { show } from '../model/errors.js';
import { ClosedIds, MAX_HASHED_IDS } from './closedIds.js';
import { restoredKeys, storedKeys } from './columns.js';
import { takeOut, type Grouping, type GroupingHost, type NodeTest } from './grouping.js';
import { OpenNode } from './openNode.js';
import type { StoredIds } from './stored.js';

/** While each id's rows have come together, this much is held in case they stop doing so. */
const HELD_NODES = 50_000;
const HELD_VALUES = 4_000_000;

/**
 * The readings with one node id make a node. Rows sorted by id take little memory. Once ids are
 * seen to interleave, every node stays open until the end.
 */
export class IdGrouping implements Grouping<StoredIds> {
  private readonly open = new Map<string, OpenNode>();
  private readonly closed = new ClosedIds();
  private last = '';
  private interleaved = false;
  private hasForgotten = false;
  /** Closes a node before its end is known. On a feed, a row that still comes begins another. */
  private readonly evict = (node: OpenNode, slot: string): void => {
    if (!this.live && !this.closed.add(slot) && !this.hasForgotten) {
      this.hasForgotten = true;
      this.host.note(
        `warning: only ${MAX_HASHED_IDS} node ids are remembered; a later one that returns makes a second node`,
      );
    }
    this.host.close(node);
  };

  constructor(
    private readonly live: boolean,
    private readonly host: GroupingHost,
  ) {}

  add(batch: Batch, row: number): void {
    const { open, host } = this;
    const id = labelAt(batch.nodeIds, row);
    const slot = this.slotOf(labelAt(batch.keys, row) ?? '', id);
    let node = open.get(slot);
    if (node && node.key !== id) {
      open.delete(slot);
      host.close(node);
      node = undefined;
    }
    if (node) {
      const weight = batch.weights?.[row] ?? 1;
      if (weight !== node.weight) {
        const reason = `node ${show(id)} has two weights, ${node.weight} and ${weight}`;
        return host.refuse(reason, batch, row);
      }
      this.interleaved ||= slot !== this.last;
      host.add(node, batch, row);
    } else if (this.closed.has(slot)) {
      const reason = `too many nodes lie between the rows of one node, at ${show(id)}`;
      host.refuse(`${reason}; sort the input by node id`, batch, row);
    } else {
      if (!this.live && !this.interleaved) this.makeRoom();
      else host.room.makeRoom(slot, open, host.openValues, this.evict);
      node = host.open(id);
      if (host.add(node, batch, row)) open.set(slot, node);
    }
    this.last = slot;
  }

  remove(isChosen: NodeTest): OpenNode[] {
    return takeOut(this.open, isChosen);
  }

  expire(touched: number): void {
    if (!this.live) return;
    for (const node of this.remove((one) => one.touched < touched)) this.host.close(node);
  }

  finish(): void {
    const nodes = [...this.open.values()];
    this.open.clear();
    for (const node of nodes) this.host.close(node);
  }

  save(): StoredIds {
    return {
      open: {
        slots: storedKeys([...this.open.keys()]),
        nodes: OpenNode.saveAll([...this.open.values()], this.host.dimension),
      },
      ...this.closed.save(),
      last: this.last,
      interleaved: this.interleaved,
    };
  }

  restore(saved: StoredIds): void {
    for (const [savedSlot, node] of this.restoredSlots(saved.open)) {
      // A run that is live may go on from one that was not, and the other way round.
      const idPart = `\n${node.key}`;
      const key = savedSlot.endsWith(idPart) ? savedSlot.slice(0, -idPart.length) : savedSlot;
      const slot = this.slotOf(key, node.key);
      const earlier = this.open.get(slot);
      if (earlier) this.open.set(`${key}\n${earlier.key}`, earlier);
      this.open.set(slot, node);
      if (savedSlot === saved.last) this.last = slot;
    }
    this.closed.restore(saved);
    this.interleaved = saved.interleaved;
  }

  private restoredSlots(open: StoredIds['open']): [string, OpenNode][] {
    if (!('slots' in open)) return open.map(([slot, node]) => [slot, OpenNode.restore(node)]);
    const slots = restoredKeys(open.slots) as string[];
    return OpenNode.restoreAll(open.nodes, this.host.dimension).map((node, at) => [
      slots[at],
      node,
    ]);
  }

  /** On a feed each key has one open node, which the next id replaces. */
  private slotOf(key: string, id: string | undefined): string {
    return this.live ? key : `${key}\n${id}`;
  }

  private makeRoom(): void {
    const { open, host } = this;
    if (open.size < HELD_NODES && host.openValues < HELD_VALUES) return;
    for (const [slot, node] of [...open].slice(0, Math.ceil(open.size / 2))) {
      open.delete(slot);
      this.evict(node, slot);
    }
  }
}
