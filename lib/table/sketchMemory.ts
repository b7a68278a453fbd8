import type { UncertainNode } from '../node.js';
import type { NodeTable } from './nodeTable.js';

// A coreset soon comes back to be reduced again. Keeping its sketches until then halves the
// time spent on realizations. They are the very numbers that would be computed anew.

interface Remembered {
  readonly nodes: readonly UncertainNode[];
  readonly dimension: number;
  readonly rows: Float64Array;
}

/** Below this many coordinates a node is as quick to read as its sketch. */
const LEAST_COORDINATES = 16;

/** By the coordinates of the coreset's first node, which reweighing does not change. */
const remembered = new WeakMap<object, Remembered>();
let spare: Float64Array | undefined;

/** The coreset is the nodes with a positive entry in `masses`. Overwrites the table. */
export function rememberSketches(
  coreset: readonly UncertainNode[],
  sketches: NodeTable,
  masses: Float64Array,
): void {
  const { numbers, dimension } = sketches;
  if (coreset[0].coordinates.length < LEAST_COORDINATES) return;
  let end = sketches.rows;
  for (let node = 0; node < masses.length; node++) {
    if (masses[node] === 0) continue;
    const row = sketches.meanOf(node);
    numbers.copyWithin(end, row, row + dimension);
    end += dimension;
  }
  const length = end - sketches.rows;
  const rows = spare?.length === length ? spare : new Float64Array(length);
  spare = undefined;
  rows.set(numbers.subarray(sketches.rows, end));
  remembered.set(coreset[0].coordinates, { nodes: [...coreset], dimension, rows });
}

/** Writes the sketches of the coresets that `nodes` begins with. Gives how many it wrote. */
export function recallSketches(nodes: readonly UncertainNode[], sketches: NodeTable): number {
  let written = 0;
  while (written < nodes.length) {
    const known = remembered.get(nodes[written].coordinates);
    remembered.delete(nodes[written].coordinates);
    const isSame = ({ coordinates, probabilities }: UncertainNode, index: number): boolean =>
      coordinates === nodes[written + index]?.coordinates &&
      probabilities === nodes[written + index].probabilities;
    if (known?.dimension !== sketches.dimension || !known.nodes.every(isSame)) break;
    sketches.numbers.set(known.rows, sketches.meanOf(written));
    written += known.nodes.length;
    spare = known.rows;
  }
  return written;
}
