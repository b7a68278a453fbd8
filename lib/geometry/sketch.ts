// Stands for each node by one point, so that choices need not read its realizations.
import { realizationCount, type UncertainNode } from '../model/node.js';
import type { Frame } from './frame.js';
import { NodeTable } from './nodeTable.js';
import { Sketcher } from './sketcher.js';

/**
 * One point for each node: its mean μ, and as a last column its deviation s, the expected
 * distance from μ. The point's distance to a center c, sqrt(‖μ − c‖² + s²), is close to the
 * node's expected distance. Sketches guide choices; no reported figure comes from them.
 */
export function sketchNodes(nodes: readonly UncertainNode[], frame: Frame, centers = 0): NodeTable {
  const { dimension } = frame;
  if (realizationCount(nodes) === nodes.length) {
    return NodeTable.of(nodes, frame.sphere ? { ...frame, sphere: false } : frame, centers);
  }
  const sketches = emptySketches(nodes.length, dimension, centers);
  const sketcher = new Sketcher(frame);
  sketches.setMasses(nodes);
  sketcher.writeNodes(nodes, sketches.numbers, sketches.rows);
  sketcher.release();
  return sketches;
}

/** The sketches of the nodes of a table. */
export function sketchTable(table: NodeTable): NodeTable {
  const sketches = emptySketches(table.count, table.dimension, table.shape.centers);
  sketches.everyMass.set(table.everyMass);
  for (let node = 0; node < table.count; node++) writeSketch(table, node, sketches);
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

function writeSketch(table: NodeTable, node: number, sketches: NodeTable): void {
  const { numbers, dimension } = table;
  const mean = table.meanOf(node);
  const target = sketches.numbers;
  const row = sketches.meanOf(node);
  for (let at = 0; at < dimension; at++) target[row + at] = numbers[mean + at];
  target[row + dimension] = table.kernels.expectedDistance(node, mean);
}
