import { NodeTable } from '../geometry/nodeTable.js';

/** The share of all scatter that the columns left out may have together. */
const MAX_LEFT_OUT = 1e-5;
const LEAST_DIMENSION = 12;

/**
 * A table of points without the columns that barely vary, such as flags beside meters, and the
 * scatter of those columns. Undefined unless at least half of the columns can go.
 */
export function varyingColumns(
  points: NodeTable,
): { table: NodeTable; leftOut: number } | undefined {
  const { numbers, dimension, output, count, shape } = points;
  if (dimension < LEAST_DIMENSION) return undefined;
  points.kernels.moments(points.everyNode, count, output);
  const scatters = numbers.subarray(output + dimension, output + 2 * dimension);
  const allowed = MAX_LEFT_OUT * numbers[output + 2 * dimension + 1];
  const columns = [...scatters.keys()].slice(0, shape.deviations ? -1 : undefined);
  columns.sort((a, b) => scatters[b] - scatters[a]);
  let leftOut = 0;
  while (columns.length > 1 && leftOut + scatters[columns[columns.length - 1]] <= allowed) {
    leftOut += scatters[columns.pop() as number];
  }
  if (shape.deviations) columns.push(dimension - 1);
  if (2 * columns.length > dimension) return undefined;

  const table = new NodeTable({ ...shape, dimension: columns.length, centers: 0 });
  table.everyMass.set(points.everyMass);
  gather(points, columns, table);
  return { table, leftOut };
}

function gather(from: NodeTable, columns: readonly number[], to: NodeTable): void {
  const [source, target, end] = [from.numbers, to.numbers, from.meanOf(from.count)];
  for (let row = from.rows, at = to.rows; row < end; row += from.dimension) {
    for (let index = 0; index < columns.length; index++)
      target[at++] = source[row + columns[index]];
  }
}
