// Stands for each node by one point, so that choices need not read its realizations.
import type { UncertainNode } from '../model/node.js';
import type { Frame } from './frame.js';
import { NodeSlot } from './nodeSlot.js';
import { NodeTable } from './nodeTable.js';

/**
 * One point for each node: its mean μ, and as a last column its deviation s, the expected
 * distance from μ. The point's distance to a center c, sqrt(‖μ − c‖² + s²), is close to the
 * node's expected distance. Sketches guide choices; no reported figure comes from them.
 */
export function sketchNodes(nodes: readonly UncertainNode[], frame: Frame, centers = 0): NodeTable {
  const deviations = nodes.some((node) => node.probabilities.length > 1);
  const flat = frame.sphere ? { ...frame, sphere: false } : frame;
  const count = nodes.length;
  const sketches = deviations
    ? emptySketches(count, frame.dimension, centers)
    : new NodeTable({ count, rowCount: count, dimension: frame.dimension, centers });
  const slot = new NodeSlot(flat);
  sketches.setMasses(nodes);
  for (let index = 0; index < count; index++) {
    if (deviations) writeSketch(slot.load(nodes[index]), 0, sketches, index);
    else sketches.write(index, nodes[index], flat);
  }
  slot.release();
  return sketches;
}

/** The sketches of the nodes of a table. */
export function sketchTable(table: NodeTable): NodeTable {
  const sketches = emptySketches(table.count, table.dimension, table.shape.centers);
  sketches.numbers.set(
    table.numbers.subarray(table.masses, table.masses + table.count),
    sketches.masses,
  );
  for (let node = 0; node < table.count; node++) writeSketch(table, node, sketches, node);
  return sketches;
}

function emptySketches(count: number, dimension: number, centers = 0): NodeTable {
  return new NodeTable({
    count,
    rowCount: count,
    dimension: dimension + 1,
    centers,
    deviations: true,
  });
}

function writeSketch(table: NodeTable, node: number, sketches: NodeTable, index: number): void {
  const { numbers, dimension } = table;
  const mean = table.meanOf(node);
  const target = sketches.numbers;
  const row = sketches.meanOf(index);
  for (let at = 0; at < dimension; at++) target[row + at] = numbers[mean + at];
  target[row + dimension] = table.kernels.expectedDistance(node, mean);
}
