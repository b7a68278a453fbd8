// Writes labeled rows as CSV, for input that is neither delimited text nor JSON lines.

import { csvText } from '../csvText.js';
import type { RowLog } from './rowLog.js';

/** The lines of a CSV file with one row for each record, and its label. */
export function* labeledCsv({ records, rows, names }: RowLog): Generator<string> {
  const columns = records.columns();
  const added = names.choose();
  yield `${[...columns.map(cellOf), ...added].join(',')}\n`;
  let row = 0;
  for (const values of records.rows()) {
    const label = rows.labelOf(++row);
    const cells = columns.map((column) => cellOf(values.get(column)));
    yield `${[...cells, ...added.map((_, at) => cellOf(label?.[at]))].join(',')}\n`;
  }
}

function cellOf(value: unknown): string {
  if (value === undefined || value === null || Number.isNaN(value)) return '';
  if (typeof value === 'number') return String(value);
  if (typeof value !== 'string') return JSON.stringify(value);
  return /^[-+]?\d+(?:\.\d+)?(?:e[-+]?\d+)?$/i.test(value)
    ? value
    : csvText(value, { keepsLines: true });
}
