// Lets cells such as "21.5 °C" count as numbers, where their column is full of them.

import { areQuantities, baseOf, quantityOf } from '../../values/quantities.js';
import type { Kind } from '../../values/kinds.js';

interface SampleRow {
  readonly cells: string[];
  readonly kinds: Kind[];
  readonly numbers: number;
  readonly isComment: boolean;
}

/** A cell alone does not tell, since "5cm" may name a column and "12B" a room. */
export function withUnitCells<Row extends SampleRow>(rows: Row[]): Row[] {
  const byWidth = new Map<number, SampleRow[]>();
  for (const row of rows) {
    if (row.isComment) continue;
    const alike = byWidth.get(row.cells.length);
    if (alike) alike.push(row);
    else byWidth.set(row.cells.length, [row]);
  }
  const added = new Map<SampleRow, number>();
  for (const [width, alike] of byWidth) {
    const data = mayBeHeader(alike) ? alike.slice(1) : alike;
    for (let column = 0; column < width; column++) {
      if (!data.some(({ kinds }) => kinds[column] === 'text')) continue;
      const present = data.filter(({ kinds }) => kinds[column] !== 'missing');
      if (!areQuantities(present.map(({ cells }) => cells[column]))) continue;
      const labels = new Set(present.map(({ cells }) => cells[column].split(/[=:]/)[0]));
      const repeats = present.length > 2 && labels.size === 1;
      for (const row of present) {
        const quantity = row.kinds[column] === 'text' && quantityOf(row.cells[column]);
        // A few lines such as "Gain: 2" are remarks.
        if (!quantity || (quantity.unit.includes('=') && row.numbers === 0 && !repeats)) continue;
        row.kinds[column] = 'number';
        added.set(row, (added.get(row) ?? 0) + 1);
      }
    }
  }
  return rows.map((row) =>
    added.has(row) ? { ...row, numbers: row.numbers + (added.get(row) ?? 0) } : row,
  );
}

/** Whether the first row is all names, or names such as "5cm,10cm" above values of another kind. */
function mayBeHeader([first, ...rest]: readonly SampleRow[]): boolean {
  if (first.numbers > 0 || first.kinds.includes('time')) return false;
  const baseIn = (row: SampleRow, at: number): string | undefined => {
    const quantity = quantityOf(row.cells[at]);
    return quantity && baseOf(quantity.unit).base;
  };
  const bases = first.cells.map((_, at) => baseIn(first, at));
  if (rest.length > 0)
    return !bases.some((base, at) => base && rest.some((row) => baseIn(row, at) === base));
  return bases.every((base) => base === undefined || /^(?:m|Hz|%|s)$/.test(base));
}
