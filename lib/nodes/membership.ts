/** Is told by the intake which rows make each node. A node goes by the number of its first row. */
export interface Membership {
  /** A row begins a node, or joins that of the row `first`. Gives the number of the node. */
  join(rowNumber: number | undefined, first?: number): number;
  /** This node is the next that the intake emits. */
  close(first: number): void;
}
