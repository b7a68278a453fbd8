// Checks nodes against the dimension and space of their stream.

import { DataError } from './errors.js';
import type { UncertainNode } from './node.js';
import { streamedNodeFault } from './uncertainNode.js';
import { spaceFault, type Space } from './space.js';

/** Checks the node at this position, counted from 1, against its stream's space and dimension. */
export function checkNode(
  node: UncertainNode,
  item: number,
  space: Space,
  dimension?: number,
): void {
  const fault = streamedNodeFault(node, dimension) ?? spaceFault(space, node);
  if (fault) throw new DataError(fault, { item });
}

export function checkNodes(nodes: readonly UncertainNode[], space: Space): void {
  for (let index = 0; index < nodes.length; index++) {
    checkNode(nodes[index], index + 1, space, nodes[0]?.dimension);
  }
}
