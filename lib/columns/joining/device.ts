// The latest values of one device, and the rule by which they make a reading.

import { jsonCopy } from '../../model/jsonCopy.js';
import type { Part } from './part.js';
import type { StoredDevice } from './stored.js';

/** The row that some values came in. It is used once it is part of a reading. */
export type Row = Pick<Part, 'time' | 'arrival' | 'weight' | 'line' | 'source' | 'rowNumber'> & {
  isUsed: boolean;
};

export interface DeviceHost {
  /** The milliseconds for which a value serves. Without it, a value serves once. */
  readonly hold: number | undefined;
  /** `rowNumbers` are those of the rows that no reading has used before, if rows have numbers. */
  joined(point: number[], key: string | undefined, latest: Row, rowNumbers: number[]): void;
  /** `lacking` are the axes that kept the row from being used. */
  unjoined(row: Row, lacking: number[]): void;
}

const clockOf = ({ time, arrival }: Row): number => time ?? arrival ?? 0;

export class Device {
  /** The row that came last. */
  latest: Row | undefined;
  /** Whether a reading may be due, once the rows of the latest time have all come. */
  isPending = false;
  private readonly values: number[];
  private readonly rows: (Row | undefined)[];

  constructor(
    readonly key: string | undefined,
    width: number,
    private readonly host: DeviceHost,
  ) {
    this.values = new Array<number>(width).fill(NaN);
    this.rows = new Array<Row | undefined>(width).fill(undefined);
  }

  /** Whether it holds nothing that a later reading could use. */
  get isSpent(): boolean {
    return this.host.hold === undefined && this.rows.every((row) => !row || row.isUsed);
  }

  /** Whether it has a value on this axis that is new, and of this very time. */
  has(axis: number, time: number | undefined): boolean {
    const row = this.rows[axis];
    return row !== undefined && !row.isUsed && row.time === time;
  }

  /** Takes a row's values for the axes from `first` on. NaN is no value. */
  take(point: readonly number[], first: number, row: Row): void {
    const repeats = (value: number, at: number): boolean =>
      !Number.isNaN(value) && this.has(first + at, row.time);
    if (this.isPending && (this.latest?.time !== row.time || point.some(repeats))) this.settle();
    point.forEach((value, at) => {
      if (!Number.isNaN(value)) this.replace(first + at, value, row);
    });
    this.latest = row;
    this.isPending = true;
    // Waiting for the rest of an instant keeps its values from being paired with older ones.
    if (row.time === undefined || this.rows.every((_, axis) => this.has(axis, row.time))) {
      this.settle();
    }
  }

  /** The metric is known to have no value from this time on. */
  end(axis: number, time: number | undefined): void {
    if (this.latest?.time !== time) this.settle();
    this.replace(axis, NaN, undefined);
  }

  /** Makes the reading that is due, if one is. */
  settle(): void {
    if (!this.isPending) return;
    this.isPending = false;
    if (!this.rows.every((row) => this.serves(row))) return;
    const rowNumbers: number[] = [];
    for (const row of this.rows as Row[]) {
      if (row.rowNumber && !row.isUsed) rowNumbers.push(row.rowNumber);
      row.isUsed = true;
    }
    this.host.joined([...this.values], this.key, this.latest as Row, rowNumbers);
  }

  finish(): void {
    this.settle();
    const lacking = this.lacking();
    for (const row of new Set(this.rows)) {
      if (row && !row.isUsed) this.host.unjoined(row, lacking);
    }
  }

  save(id: string): StoredDevice {
    const { key, latest, isPending } = this;
    const rows = [...new Set(this.rows)].filter((row) => row !== undefined);
    const values = this.rows.map((row, axis): StoredDevice['values'][number] =>
      row ? [this.values[axis], rows.indexOf(row)] : null,
    );
    return { ...jsonCopy({ id, key, rows, latest, isPending }), values };
  }

  restore(saved: StoredDevice): this {
    const rows = saved.rows.map((row) => ({ ...row }));
    saved.values.forEach((held, axis) => {
      if (held) [this.values[axis], this.rows[axis]] = [held[0], rows[held[1]]];
    });
    this.latest = saved.latest;
    this.isPending = saved.isPending;
    return this;
  }

  private serves(row: Row | undefined): boolean {
    const { hold } = this.host;
    if (!row || hold === undefined) return row?.isUsed === false;
    return Math.abs(clockOf(this.latest as Row) - clockOf(row)) <= hold;
  }

  private lacking(): number[] {
    return this.rows.flatMap((row, axis) => (this.serves(row) ? [] : axis));
  }

  private replace(axis: number, value: number, row: Row | undefined): void {
    const { rows } = this;
    const old = rows[axis];
    const isLost = old?.isUsed === false && rows.indexOf(old) === rows.lastIndexOf(old);
    if (isLost) this.host.unjoined(old, this.lacking());
    this.values[axis] = value;
    rows[axis] = row;
  }
}
