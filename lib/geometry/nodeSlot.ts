import type { UncertainNode } from '../model/node.js';
import type { Frame } from './frame.js';
import { NodeTable } from './nodeTable.js';

/** A table for one node at a time, which grows to fit. The node is number 0 and has mass 1. */
export class NodeSlot {
  private table?: NodeTable;

  constructor(
    readonly frame: Frame,
    private readonly centers = 0,
  ) {}

  load(node: UncertainNode): NodeTable {
    const { length } = node.probabilities;
    if (!this.table || this.table.shape.rowCount < length) {
      const { dimension, sphere } = this.frame;
      this.release();
      const rowCount = 2 * length;
      this.table = new NodeTable({ count: 1, rowCount, dimension, sphere, centers: this.centers });
      this.table.numbers[this.table.masses] = 1;
    }
    this.table.write(0, node, this.frame);
    return this.table;
  }

  release(): void {
    this.table?.release();
    this.table = undefined;
  }
}
