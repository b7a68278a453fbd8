// A result as tables for the terminal.

import { ROUNDING_NOISE } from '../../lib/model/moments.js';
import type { CostCurve } from '../../lib/cluster/costCurve.js';
import { traitsOf, type Traits } from '../../lib/cluster/traits.js';
import type { Result } from '../result.js';
import { counted, grouped } from '../../lib/values/counts.js';
import { shownError } from '../../lib/values/shownError.js';
import { printable } from './terminal.js';

const GAP = '  ';
const BAR_WIDTH = 30;
/** Of more columns than this, only the telling ones are printed. */
const MAX_COLUMNS = 12;
const SHOWN = { least: 5, most: 8 };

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
  const span = Math.max(...values) - Math.min(...values);
  const range = span > ROUNDING_NOISE * largest ? span : largest || 1;
  if (largest >= 1e15 || (largest > 0 && largest < 1e-9))
    return values.map((value) => value.toPrecision(6));
  const digits = Math.floor(Math.log10(Math.max(Math.min(range, largest), largest * 1e-10) || 1));
  const decimals = values.every(Number.isInteger)
    ? 0
    : Math.min(14, Math.max(leastDecimals, 4 - digits));
  return values.map((value) => {
    const text = value.toFixed(decimals);
    if (Number(text) !== 0) return text;
    return decimals > Math.max(4, leastDecimals) ? '0' : text.replace('-', '');
  });
}

export function resultTable(result: Result): string {
  const { centers, weights, costs, weight, columns, geo } = result;
  const traits = traitsOf(result);
  const shown = traits ? tellingColumns(traits) : [...columns.keys()];
  const figures = [
    weights.map((mass) => `${(weight > 0 ? (100 * mass) / weight : 0).toFixed(1)}%`),
    columnOfNumbers(weights.map((mass, cluster) => (mass > 0 ? costs[cluster] / mass : 0))),
    ...shown.map((column) =>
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
  const error = shownError(result);
  const isExact = error === 0;
  const hidden = columns.length - shown.length;
  return [
    alignedColumns([
      ['cluster', isExact ? 'share' : 'est. share', 'distance', ...shown.map((at) => columns[at])],
      ...rows,
    ]),
    ...(hidden > 0 ? [`and ${counted(hidden, 'more column')}, which --json prints`] : []),
    ...(traits?.ofClusters.some(({ length }) => length > 0)
      ? ['', traitLines(traits, columns)]
      : []),
    '',
    `Cost ${grouped(result.cost)}${error ? ` ± ${grouped(error)}` : ''}${unitOf(result)} (${isExact ? 'exact' : 'estimated'}), weight ${grouped(weight)}${aside}, ` +
      `${counted(result.nodes, 'node')} from ${counted(result.rows, 'row')}`,
  ].join('\n');
}

function unitOf({ geo, scale }: Result): string {
  return geo ? ' m' : scale ? ' in scaled units' : '';
}

function tellingColumns({ ofClusters, order }: Traits): readonly number[] {
  if (order.length <= MAX_COLUMNS) return order;
  const named = new Set(ofClusters.flat().map(({ column }) => column));
  return order.slice(0, Math.min(SHOWN.most, Math.max(SHOWN.least, named.size)));
}

function traitLines({ ofClusters }: Traits, columns: readonly string[]): string {
  const nameOf = (at: number): string => printable(columns[at]).replace(/^\d+$/, 'column $&');
  const lines = ofClusters.map((traits, cluster) => {
    const words = traits.map(({ column, high }) => `${high ? 'high' : 'low'} ${nameOf(column)}`);
    return `${String(cluster).padStart('cluster'.length)}${GAP}${words.join(', ') || 'nothing: it lies amid the others'}`;
  });
  return [`cluster${GAP}set apart by`, ...lines].join('\n');
}

/** The cost for each k, and what it saves on the k before: the bend is where the savings drop. */
export function curveTable(
  result: Result & { readonly distinct?: boolean },
  curve: CostCurve['beyond'],
  beyond: CostCurve['beyond'],
): string {
  const { k: suggested, distinct } = result;
  const costs = new Map([...beyond, ...curve].map(({ k, cost }) => [k, cost]));
  const highest = Math.max(...curve.map(({ cost }) => cost)) || 1;
  const rows = curve.map(({ k, cost }) => {
    const before = costs.get(k - 1);
    const bar =
      '█'.repeat(Math.round((BAR_WIDTH * cost) / highest)) +
      (k === suggested ? (distinct ? ' ← suggested' : ' ← shown') : '');
    const saving = before ? `${(100 * (1 - cost / before)).toFixed(1)}%` : '';
    return [
      String(k),
      grouped(cost) + (result.geo ? ' m' : ''),
      saving,
      bar.padEnd(BAR_WIDTH + 12),
    ];
  });
  const verdict = distinct
    ? `Suggested k: ${suggested}`
    : `No k stands out: the data may have no clear clusters, or the range may be too short.\n` +
      `Suggested k: ${suggested}, only as the best of a weak choice`;
  return `${alignedColumns([['k', 'cost', 'saves', ''], ...rows], Infinity)}\n\n${verdict}`;
}
