// A node that waits for a verdict on its time, as plain data and back.

import { buildNode, isUniform, withMedian, type UncertainNode } from '../../model/node.js';
import type { StoredHeldNode } from './stored.js';

export function storedNode(node: UncertainNode): StoredHeldNode {
  const { dimension, weight, key, time, columns, median, spread } = node;
  const coordinates = Array.from(node.coordinates);
  const probabilities = isUniform(node) ? undefined : node.probabilities;
  return { dimension, coordinates, weight, probabilities, key, time, columns, median, spread };
}

export function restoredNode(stored: StoredHeldNode): UncertainNode {
  const { dimension, coordinates, median, spread = 0 } = stored;
  const node = buildNode(coordinates, coordinates.length / dimension, dimension, stored);
  return median ? withMedian(node, median, spread) : node;
}
