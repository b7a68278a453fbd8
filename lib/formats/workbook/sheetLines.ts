// Writes a workbook's sheet as delimited text, whose reader knows titles, units and totals.

import type { ParseOptions } from '../../columns/parseOptions.js';
import { ColumnFinder, listed } from '../../columns/schema.js';
import { ArgumentError, DataError, show } from '../../model/errors.js';
import { option } from '../../model/optionNames.js';
import { clockText, DAY, timeText } from '../columnar/typedValues.js';
import type { Sheet } from '../decoded.js';

/** A cell with only a time of day has a date before this one. */
const FIRST_DATE = Date.UTC(1900, 0, 1);

/** The sheet that was asked for, or else the only one with numbers. */
export function chosenSheet(sheets: readonly Sheet[], { sheet }: ParseOptions, source = ''): Sheet {
  if (sheet !== undefined) {
    const names = sheets.map(({ name }) => name);
    const found = new ColumnFinder({ names, named: true, kinds: [] }).byName(sheet);
    if (found !== undefined) return sheets[found];
    const reason = `there is no sheet ${show(sheet)}; the sheets are ${listed(names)}`;
    throw new ArgumentError(`${source}: ${reason}`);
  }
  const filled = sheets.filter(({ rows }) => rows.length > 0);
  const numeric = filled.filter(({ rows }) =>
    rows.some((row) => row.some((cell) => typeof cell === 'number')),
  );
  const likely = numeric.length > 0 ? numeric : filled;
  if (likely.length <= 1) return likely[0] ?? { name: '', rows: [] };
  const names = listed(likely.map(({ name }) => name));
  throw new DataError(`the sheets ${names} hold data; choose with ${option('sheet')}`, { source });
}

/** One line for each row, so that a line's number is its row's. */
export function* sheetLines({ rows }: Sheet, options: ParseOptions): Iterable<string> {
  const { decimal = '.', delimiter = decimal === ',' ? ';' : ',', quote = '"' } = options;
  const spelled = (cell: unknown): string => {
    if (cell === null) return '';
    if (typeof cell === 'number') return String(cell).replace('.', decimal);
    if (cell instanceof Date) return dateText(cell.getTime());
    const text = String(cell).replace(/\r\n?|\n/g, ' ');
    return quote + text.replaceAll(quote, quote + quote) + quote;
  };
  for (const row of rows) yield row.map(spelled).join(delimiter);
}

function dateText(stored: number): string {
  // A fraction of a day may fall just short of its second.
  const second = Math.round(stored / 1000) * 1000;
  const time = Math.abs(stored - second) <= 1 ? second : stored;
  return time < FIRST_DATE ? clockText(((time % DAY) + DAY) % DAY) : timeText(time);
}
