// Tells the line of names from titles, units and rows.

import { cellsOf, filledWidth, type Dialect } from './fields.js';

import { looksNumeric } from '../../values/numbers.js';
import { folded } from '../../columns/schema.js';
import { isTyped, type Profile, type SampleRow } from './sample.js';

const UNITS =
  's ms us ns sec min h hr d m mm cm km ft in g kg mg c f k degc degf deg rad pa hpa kpa mbar bar ' +
  'psi v mv a ma w kw kwh wh hz khz rpm ppm ppb db dbm lux lx n nm l ml ohm pct percent rh utc ' +
  'unit units celsius fahrenheit kelvin degrees seconds meters metres volts count counts ' +
  'ts rn avg smp tot max std float double int integer string number';
const UNIT_WORDS = new Set(UNITS.split(' '));
const UNIT_SHAPE = /^(?:[[(].*[\])]|-+|\S{0,6}[°%µμ‰℃/²³^] ?\S{0,8}|(?:yyyy|dd|hh|mm)\W.*)$/i;

function isUnit(cell: string): boolean {
  return cell.length < 30 && (UNIT_WORDS.has(cell.toLowerCase()) || UNIT_SHAPE.test(cell));
}

/** How many cells of a row are text, in columns that otherwise hold numbers or times. */
function misfits({ kinds }: SampleRow, profile: Profile): number {
  return kinds.filter((kind, at) => kind === 'text' && isTyped(profile.kinds[at])).length;
}

/**
 * A header's cells. One in a comment loses its mark, aligned names may hold single spaces,
 * and names above tabs may be divided by spaces.
 */
export function headerCells(row: SampleRow, dialect: Dialect, width: number): string[] {
  const text = row.isComment ? row.text.replace(/^\s*(?:#+|\/\/|%+|[;!*]) */, '') : row.text;
  const cells = row.isComment ? (cellsOf(text, dialect) ?? []) : row.cells;
  // "#" may itself be the name of a column that counts rows.
  if (row.isComment && (cells[0] === '' || (cells.length < width && row.filled === width))) {
    return row.cells;
  }
  const spaced = dialect.delimiter === '\t' && cells.length < width && text.trim().split(/\s+/);
  if (spaced && spaced.length === width && !spaced.some(looksNumeric)) return spaced;
  const aligned =
    dialect.delimiter === ' ' && cells.length > width ? text.trim().split(/\s{2,}|\t/) : [];
  return aligned.length === width && width > 0 ? aligned : cells;
}

/** Whether a row has all these names. Pieces of a name with a comma count too. */
export function hasNames(cells: readonly string[], names: readonly string[]): boolean {
  const present = new Set(cells.flatMap((cell) => [cell, ...cell.split(',')]).map(folded));
  return names.every((name) => present.has(folded(name)));
}

/** Whether a row could name the columns of this table. */
export function couldBeHeader(row: SampleRow, profile: Profile, dialect: Dialect): boolean {
  const cells = headerCells(row, dialect, profile.width);
  if (cells.length < profile.width || filledWidth(cells) > profile.cells) return false;
  if (row.isComment) {
    const isRemark = cells.length === 1 || cells.some((cell) => /[:=]$|^=/.test(cell));
    return !isRemark && !cells.some(looksNumeric);
  }
  if (row.kinds.includes('time')) return false;
  return (
    cells !== row.cells || misfits(row, profile) > row.numbers || namesAreNumbers(row, profile)
  );
}

/** As in "time,400,410,420", or "0,1,2" and ",0,1,2" from a data frame without names. */
export function namesAreNumbers(row: SampleRow, profile: Profile): boolean {
  const rest = row.cells.slice(1, row.filled).map(Number);
  const others = profile.rows.filter((other) => other !== row);
  if (others.length === 0) return false;
  if (countsFromZero(row.cells)) {
    const isWhole = (other: SampleRow): boolean => other.cells.every((cell) => !/[.,]/.test(cell));
    return row.cells[0] === ''
      ? others[0].cells[0] === '0'
      : others.length >= 5 && !others.some(isWhole);
  }
  const rises = rest.length >= 3 && rest.every((value, at) => value > (rest[at - 1] ?? -Infinity));
  return rises && row.kinds[0] === 'text' && isTyped(others[0].kinds[0]);
}

export function countsFromZero(cells: readonly string[]): boolean {
  const numbers = cells[0] === '' ? cells.slice(1) : cells;
  return numbers.length > 1 && numbers.every((cell, at) => cell === String(at));
}

/** Whether a row below the header gives units or types, and is not a bad row of data. */
export function isUnitRow(row: SampleRow, profile: Profile): boolean {
  if (row.kinds.includes('time')) return false;
  const texts = misfits(row, profile);
  const units = row.cells.filter((cell, at) => isTyped(profile.kinds[at]) && isUnit(cell)).length;
  if (row.numbers === 0 && texts >= 2 && row.cells.length >= profile.width) return true;
  return texts > 0 && units > row.numbers && 2 * units >= texts;
}

function unitCount({ cells }: SampleRow): number {
  return cells.filter(isUnit).length;
}

/** Of adjacent comments, the last names the columns, unless it gives their units. */
export function bestComment([first, second]: readonly SampleRow[]): SampleRow | undefined {
  return second && unitCount(second) <= unitCount(first) ? second : first;
}

/** Of adjacent lines of text, the one with the most different names that are no units. */
export function bestHeader(candidates: readonly SampleRow[]): SampleRow {
  const merit = (row: SampleRow): number => {
    const { cells, numbers, filled } = row;
    const names = new Set(cells.filter((cell) => cell !== ''));
    const isRemark = cells[0].endsWith(':') || (filled === 1 && /\s/.test(cells[0]));
    return names.size - (unitCount(row) + numbers) / 2 - (isRemark ? 0.75 : 0);
  };
  return candidates.reduce((best, row) => {
    const isUnits = row.cells.every((cell) => cell === '' || isUnit(cell));
    if (isUnits && row.filled <= best.filled) return best;
    // Above a table of two columns, a remark such as "Station,Berlin" looks just like a header.
    const winsTies = row.filled === 2;
    return merit(row) > merit(best) || (winsTies && merit(row) === merit(best)) ? row : best;
  });
}
