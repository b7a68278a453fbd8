// Looks out for numbers such as -9999, with which loggers mark a missing value.

import { rowCount, type Batch } from '../model/batch.js';
import { option } from '../model/optionNames.js';
import { listed, positionNames } from './schema.js';

/** -127 is a DS18B20 without a wire; -6999 and -7999 are Campbell's. */
const USUAL = new Set([-127, -200, -6999, -7999, -8888, -32767, -32768, 32767, 65535, -2147483648]);
const NINES = /^(?:-99+|999+)(?:\.9+)?$/;
/** About so many numbers are looked at in full. After them, ever fewer rows are. */
const DENSE_NUMBERS = 8000;

interface Column {
  least: number;
  most: number;
  readonly suspects: Set<number>;
}

function isUsualSentinel(value: number): boolean {
  if (value > -99 && value < 999) return false;
  const whole = Math.abs(Math.trunc(value));
  return USUAL.has(value) || (whole % 100 === 99 && NINES.test(String(value)));
}

/** Samples a stream from end to end, at a cost that grows with the logarithm of its length. */
export class SentinelWatch {
  private columns: Column[] = [];
  private names: readonly string[] = [];
  private seen = 0;
  private nextRow = 0;
  private readonly told = new Set<number>();

  add(batch: Batch): void {
    const first = this.seen;
    const { dimension, points } = batch;
    this.seen += rowCount(batch);
    if (first === 0) {
      this.names = batch.columns ?? positionNames(dimension);
      this.columns = this.names.map(() => ({
        least: Infinity,
        most: -Infinity,
        suspects: new Set(),
      }));
    }
    while (this.nextRow < this.seen) {
      const start = (this.nextRow - first) * dimension;
      for (let axis = 0; axis < this.columns.length; axis++) {
        const column = this.columns[axis];
        const value = points[start + axis];
        if (isUsualSentinel(value)) column.suspects.add(value);
        else {
          column.least = Math.min(column.least, value);
          column.most = Math.max(column.most, value);
        }
      }
      this.nextRow += 1 + Math.floor((this.nextRow * dimension) / DENSE_NUMBERS);
    }
  }

  /** One for each number that lies far from the rest of a column, and has had no warning yet. */
  newWarnings(): string[] {
    const found = new Map<number, string[]>();
    this.columns.forEach(({ least, most, suspects }, axis) => {
      for (const value of suspects) {
        const gap = Math.max(least - value, value - most);
        const spread = value < 0 && least >= 0 ? 0 : most - least;
        const isFar = least > most ? value <= -999 : gap > Math.max(spread, Math.abs(value) / 2);
        if (isFar && !this.told.has(value))
          found.set(value, [...(found.get(value) ?? []), this.names[axis]]);
      }
    });
    return Array.from(found, ([value, names]) => {
      this.told.add(value);
      const remedy = `${option('missing', String(value))} skips its rows`;
      return `${value} in ${listed(names)} looks like a mark for a missing value; ${remedy}`;
    });
  }
}
