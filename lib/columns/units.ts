// Keeps each coordinate in one unit: the one asked for, or else that of most of its first values.

import { show } from '../model/errors.js';
import { looksNumeric } from '../values/numbers.js';
import { converted, quantityOf, type Quantity } from '../values/quantities.js';

/** For each coordinate its unit, '' for bare numbers, or null until it has had a value. */
export type Units = (string | null)[];

const HEMISPHERE = /^(?:.*=)?°?([NSEW])$/;

/** The unit of a column whose values are written in `found`. Bare numbers stay as they are. */
export function unitFor<Found extends string | null>(
  column: string,
  found: Found,
  asked: readonly string[] = [],
): Found | string {
  const unit = asked.find((entry) => entry.startsWith(`${column}=`))?.slice(column.length + 1);
  return found && unit ? (quantityOf(`1 ${unit}`)?.unit ?? unit) : found;
}

/** Undefined if all columns have bare numbers, which spares the readers any further check. */
export function unlessBare(units: Units): Units | undefined {
  return units.every((unit) => unit === '') ? undefined : units;
}

export function commonUnit(values: readonly unknown[], isGeo: boolean): string | null {
  const counts = new Map<string, number>();
  for (const value of values) {
    const text = typeof value === 'string' ? value.trim() : '';
    const unit =
      typeof value === 'number' || looksNumeric(text) ? '' : quantityIn(text, isGeo)?.unit;
    if (unit !== undefined) counts.set(unit, (counts.get(unit) ?? 0) + 1);
  }
  const most = Math.max(...counts.values());
  return [...counts].find(([, count]) => count === most)?.[0] ?? null;
}

/** South and west are negative. Without a degree sign, W is west only on the globe. */
export function quantityIn(value: unknown, isGeo: boolean): Quantity | undefined {
  const quantity = typeof value === 'string' ? quantityOf(value.trim()) : undefined;
  const side = quantity && HEMISPHERE.exec(quantity.unit)?.[1];
  if (!quantity || !side || !(isGeo || quantity.unit.includes('°'))) return quantity;
  if (!/^\d/.test(quantity.number)) return undefined;
  return { number: ('SW'.includes(side) ? '-' : '') + quantity.number, unit: '°', isSure: true };
}

/** A number in its column's unit, or why it cannot be. `written` is how the source has it. */
export function inUnit(
  number: number,
  unit: string,
  wanted: string,
  written: unknown,
): number | string {
  const value = unit === '' && number === 0 ? 0 : converted(number, unit, wanted);
  if (value !== undefined) return value;
  if (wanted === '') return `${show(written)} is not a number like the others, which have no unit`;
  const others = wanted.includes('=')
    ? `are written as ${wanted.replace('=', '=…')}`
    : `are in ${wanted}`;
  return `${show(written)} cannot be converted: the column's other values ${others}`;
}
