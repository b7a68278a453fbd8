// A result as tables for the terminal.

import type { Result } from '../result.js';
import { counted, grouped } from '../../lib/values/counts.js';
import { printable } from './terminal.js';

const GAP = '  ';
const BAR_WIDTH = 30;

/** Right-aligned columns. Those past the terminal's width go on in further blocks. */
export function alignedColumns(
  rows: readonly (readonly string[])[],
  width = process.stdout.columns ?? 120,
): string {
  const cells = rows.map((row) => row.map(printable));
  const widths = cells[0].map((_, column) =>
    cells.reduce((most, row) => Math.max(most, row[column].length), 0),
  );
  const blocks: number[][] = [];
  let used = 0;
  for (let column = 1; column < widths.length; column++) {
    used += GAP.length + widths[column];
    if (column === 1 || used > width) {
      blocks.push([0]);
      used = widths[0] + GAP.length + widths[column];
    }
    blocks[blocks.length - 1].push(column);
  }
  const line = (row: string[], block: number[]): string =>
    block
      .map((column) => row[column].padStart(widths[column]))
      .join(GAP)
      .trimEnd();
  return blocks.map((block) => cells.map((row) => line(row, block)).join('\n')).join('\n\n');
}

/** Enough decimals for five digits of the column's range, so that near centers differ. */
export function columnOfNumbers(values: readonly number[], leastDecimals = 0): string[] {
  const largest = Math.max(...values.map(Math.abs));
  const range = Math.max(...values) - Math.min(...values) || largest || 1;
  if (largest >= 1e15 || (largest > 0 && largest < 1e-9))
    return values.map((value) => value.toPrecision(6));
  const digits = Math.floor(Math.log10(Math.max(Math.min(range, largest), largest * 1e-10) || 1));
  const decimals = values.every(Number.isInteger)
    ? 0
    : Math.min(14, Math.max(leastDecimals, 4 - digits));
  return values.map((value) => value.toFixed(decimals).replace(/^-(?=[0.]+$)/, ''));
}

export function resultTable(result: Result, costKind: 'estimated' | 'exact'): string {
  const { centers, weights, costs, weight, columns, geo, scale } = result;
  const figures = [
    weights.map((mass) => `${(weight > 0 ? (100 * mass) / weight : 0).toFixed(1)}%`),
    columnOfNumbers(weights.map((mass, cluster) => (mass > 0 ? costs[cluster] / mass : 0))),
    ...columns.map((_, column) =>
      columnOfNumbers(
        centers.map((center) => center[column]),
        geo ? 5 : 0,
      ),
    ),
  ];
  const rows = centers.map((_, cluster) => [
    String(cluster),
    ...figures.map((values) => values[cluster]),
  ]);
  const aside = result.outlierWeight ? ` (${grouped(result.outlierWeight)} set aside)` : '';
  const unit = geo ? ' m' : scale ? ' in scaled units' : '';
  return [
    alignedColumns([['cluster', 'share', 'distance', ...columns], ...rows]),
    '',
    `Cost ${grouped(result.cost)}${unit} (${costKind}), weight ${grouped(weight)}${aside}, ` +
      `${counted(result.nodes, 'node')} from ${counted(result.rows, 'row')}`,
  ].join('\n');
}

/** The cost for each k, and what follows from it. */
export function curveTable(
  curve: readonly { k: number; cost: number }[],
  suggested: number,
  distinct: boolean,
): string {
  const highest = Math.max(...curve.map(({ cost }) => cost)) || 1;
  const rows = curve.map(({ k, cost }) => {
    const bar =
      '█'.repeat(Math.round((BAR_WIDTH * cost) / highest)) +
      (k === suggested ? (distinct ? ' ← suggested' : ' ← shown') : '');
    return [String(k), grouped(cost), bar.padEnd(BAR_WIDTH + 12)];
  });
  const verdict = distinct
    ? `Suggested k: ${suggested}`
    : `No k stands out: the data may have no clear clusters, or the range may be too short.\n` +
      `Suggested k: ${suggested}, only as the best of a weak choice`;
  return `${alignedColumns([['k', 'cost', ''], ...rows], Infinity)}\n\n${verdict}`;
}
