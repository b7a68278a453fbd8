import { NodeTable } from './nodeTable.js';

/** The share of all scatter that the columns left out may have together. */
const MAX_LEFT_OUT = 1e-5;
const LEAST_DIMENSION = 12;

/** A table of points without the columns that barely vary, such as flags beside meters. */
export interface Narrowed {
  readonly table: NodeTable;
  /** The scatter of the columns left out. Whoever uses the table checks that it did not matter. */
  readonly leftOut: number;
  /** A point of the narrow table with all columns, those left out at their mean. */
  widen(point: Float64Array): Float64Array;
}

/** Undefined unless at least half of the columns can go. */
export function narrowed(points: NodeTable): Narrowed | undefined {
  const { numbers, dimension, output, count, shape } = points;
  if (dimension < LEAST_DIMENSION) return undefined;
  points.kernels.moments(points.everyNode, count, output);
  const means = numbers.slice(output, output + dimension);
  const scatters = numbers.subarray(output + dimension, output + 2 * dimension);
  const allowed = MAX_LEFT_OUT * numbers[output + 2 * dimension + 1];
  const isKept = new Uint8Array(dimension).fill(1);
  const free = [...scatters.keys()].slice(0, shape.deviations ? -1 : undefined);
  let leftOut = 0;
  for (const column of free
    .sort((a, b) => scatters[b] - scatters[a])
    .slice(1)
    .reverse()) {
    if (leftOut + scatters[column] > allowed) break;
    leftOut += scatters[column];
    isKept[column] = 0;
  }
  const columns = Int32Array.from(isKept.keys()).filter((column) => isKept[column]);
  if (2 * columns.length > dimension) return undefined;

  const table = new NodeTable({ ...shape, dimension: columns.length });
  table.numbers.set(numbers.subarray(points.masses, points.masses + count), table.masses);
  gather(points, columns, table);
  const widen = (point: Float64Array): Float64Array => {
    const wide = means.slice();
    columns.forEach((column, at) => (wide[column] = point[at]));
    return wide;
  };
  return { table, leftOut, widen };
}

function gather(from: NodeTable, columns: Int32Array, to: NodeTable): void {
  const [source, target] = [from.numbers, to.numbers];
  for (
    let node = 0, row = from.rows, at = to.rows;
    node < from.count;
    node++, row += from.dimension
  ) {
    for (let index = 0; index < columns.length; index++)
      target[at++] = source[row + columns[index]];
  }
}
