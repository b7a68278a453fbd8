import type { UncertainNode } from '../model/node.js';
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

/** The coreset is the nodes with a positive entry in `masses`. */
export function rememberSketches(
  coreset: readonly UncertainNode[],
  sketches: NodeTable,
  masses: Float64Array,
): void {
  const { numbers, dimension } = sketches;
  if (!sketches.shape.deviations || coreset[0].coordinates.length < LEAST_COORDINATES) return;
  const length = coreset.length * dimension;
  const rows = spare?.length === length ? spare : new Float64Array(length);
  spare = undefined;
  for (let node = 0, end = 0; node < masses.length; node++) {
    if (masses[node] === 0) continue;
    const row = sketches.meanOf(node);
    for (let at = 0; at < dimension; at++) rows[end++] = numbers[row + at];
  }
  remembered.set(coreset[0].coordinates, { nodes: [...coreset], dimension, rows });
}

/** Files the sketches of a coreset under a copy of it. */
export function passSketchesOn(
  coreset: readonly UncertainNode[],
  copy: readonly UncertainNode[],
): void {
  const known = coreset.length > 0 && coreset !== copy && remembered.get(coreset[0].coordinates);
  if (!known || !beginsAt(0, coreset, known)) return;
  remembered.delete(coreset[0].coordinates);
  remembered.set(copy[0].coordinates, { ...known, nodes: copy.slice(0, known.nodes.length) });
}

function beginsAt(start: number, nodes: readonly UncertainNode[], known: Remembered): boolean {
  return known.nodes.every(({ coordinates, probabilities }, index) => {
    const node = nodes[start + index];
    return coordinates === node?.coordinates && probabilities === node.probabilities;
  });
}

/** Drops the sketches of the coresets that `nodes` begins with, once they are reduced again. */
export function forgetSketches(nodes: readonly UncertainNode[]): void {
  for (let start = 0; start < nodes.length;) {
    const known = remembered.get(nodes[start].coordinates);
    if (!known) return;
    remembered.delete(nodes[start].coordinates);
    spare = known.rows;
    start += known.nodes.length;
  }
}

/** Writes the sketches of the coresets that `nodes` begins with. Gives how many it wrote. */
export function recallSketches(nodes: readonly UncertainNode[], sketches: NodeTable): number {
  let written = 0;
  while (written < nodes.length) {
    const known = remembered.get(nodes[written].coordinates);
    if (known?.dimension !== sketches.dimension || !beginsAt(written, nodes, known)) break;
    sketches.numbers.set(known.rows, sketches.meanOf(written));
    written += known.nodes.length;
  }
  return written;
}
