// Groups readings by the id of their node.

import { labelAt, type Batch } from '../model/batch.js';
import { show } from '../model/errors.js';
import { ClosedIds, MAX_HASHED_IDS } from './closedIds.js';
import { restoredKeys, storedKeys } from './columns.js';
import { takeOut, type Grouping, type NodeTest } from './grouping.js';
import type { NodeMaker } from './nodeMaker.js';
import type { OpenNode } from './openNodes.js';
import type { StoredIds } from './stored.js';
import { restoredNodes, restoredOldNode, storedNodes } from './storedNodes.js';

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
  private readonly touched = (slot: number): number => this.maker.nodes.touched[slot];

  /** Closes a node before its end is known. On a feed, a row that still comes begins another. */
  private readonly evict = (node: OpenNode, slot: string): void => {
    if (!this.live && !this.closed.add(slot) && !this.hasForgotten) {
      this.hasForgotten = true;
      this.maker.note(
        `warning: only ${MAX_HASHED_IDS} node ids are remembered; a later one that returns makes a second node`,
      );
    }
    this.maker.close(node);
  };

  constructor(
    private readonly live: boolean,
    private readonly maker: NodeMaker,
  ) {}

  add(batch: Batch, row: number): void {
    const { open, maker } = this;
    const { nodes } = maker;
    const id = labelAt(batch.nodeIds, row);
    const slot = this.slotOf(labelAt(batch.keys, row) ?? '', id);
    let node = open.get(slot);
    if (node !== undefined && nodes.keys[node] !== id) {
      open.delete(slot);
      maker.close(node);
      node = undefined;
    }
    if (node !== undefined) {
      const weight = batch.weights?.[row] ?? 1;
      if (weight !== nodes.weights[node]) {
        const reason = `node ${show(id)} has two weights, ${nodes.weights[node]} and ${weight}`;
        return maker.refuse(reason, batch, row);
      }
      this.interleaved ||= slot !== this.last;
      maker.add(node, batch, row);
    } else if (this.closed.has(slot)) {
      const reason = `too many nodes lie between the rows of one node, at ${show(id)}`;
      maker.refuse(`${reason}; sort the input by node id`, batch, row);
    } else {
      if (!this.live && !this.interleaved) this.makeRoom();
      else maker.room.makeRoom(slot, open, this.touched, nodes.valueCount, this.evict);
      node = nodes.open(id);
      if (maker.add(node, batch, row)) open.set(slot, node);
    }
    this.last = slot;
  }

  remove(isChosen: NodeTest): OpenNode[] {
    return takeOut(this.open, isChosen);
  }

  expire(touched: number): void {
    if (!this.live) return;
    const { maker } = this;
    for (const node of this.remove((one) => maker.nodes.touched[one] < touched)) maker.close(node);
  }

  finish(): void {
    const nodes = [...this.open.values()];
    this.open.clear();
    for (const node of nodes) this.maker.close(node);
  }

  save(): StoredIds {
    return {
      open: {
        slots: storedKeys([...this.open.keys()]),
        nodes: storedNodes(this.maker.nodes, [...this.open.values()]),
      },
      ...this.closed.save(),
      last: this.last,
      interleaved: this.interleaved,
    };
  }

  restore(saved: StoredIds): void {
    const ids = this.maker.nodes.keys;
    for (const [savedSlot, node] of this.restoredSlots(saved.open)) {
      // A run that is live may go on from one that was not, and the other way round.
      const idPart = `\n${ids[node]}`;
      const key = savedSlot.endsWith(idPart) ? savedSlot.slice(0, -idPart.length) : savedSlot;
      const slot = this.slotOf(key, ids[node]);
      const earlier = this.open.get(slot);
      if (earlier !== undefined) this.open.set(`${key}\n${ids[earlier]}`, earlier);
      this.open.set(slot, node);
      if (savedSlot === saved.last) this.last = slot;
    }
    this.closed.restore(saved);
    this.interleaved = saved.interleaved;
  }

  private restoredSlots(open: StoredIds['open']): [string, OpenNode][] {
    const { nodes } = this.maker;
    if (!('slots' in open)) return open.map(([slot, node]) => [slot, restoredOldNode(nodes, node)]);
    const slots = restoredKeys(open.slots) as string[];
    return restoredNodes(nodes, open.nodes).map((node, at) => [slots[at], node]);
  }

  /** On a feed each key has one open node, which the next id replaces. */
  private slotOf(key: string, id: string | undefined): string {
    return this.live ? key : `${key}\n${id}`;
  }

  private makeRoom(): void {
    const { open, maker } = this;
    if (open.size < HELD_NODES && maker.nodes.valueCount < HELD_VALUES) return;
    for (const [slot, node] of [...open].slice(0, Math.ceil(open.size / 2))) {
      open.delete(slot);
      this.evict(node, slot);
    }
  }
}
