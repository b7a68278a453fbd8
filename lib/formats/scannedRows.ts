// Turns what the scanner found into batches, for any format. A row that is in any doubt is marked
// as unusual, so that the general reader decides on it and words its fault.

import { Fault } from '../columns/fault.js';
import type { RecordReader } from '../columns/recordReader.js';
import { EPOCH, ISO_TIME } from '../kernels/scanMemory.js';
import type { Scan } from '../kernels/scanner.js';
import { Block, type BlockColumns } from './block.js';
import type { Encoding } from './encoding.js';
import type { Scanning } from './format.js';
import type { KnownLabels } from './knownLabels.js';

const UNREAD = -2;

export class ScannedRows implements BlockColumns {
  readonly points: Float64Array;
  readonly times: Float64Array | undefined;
  readonly block: Block;

  constructor(
    private readonly scan: Scan,
    private readonly bytes: Uint8Array,
    private readonly scanning: Scanning,
    private readonly records: RecordReader,
    private readonly encoding: Encoding,
    /** Of the earlier scans by the same plan, by their text in the input. */
    private readonly known: KnownLabels<string>,
  ) {
    const { form, fields } = scanning;
    const time = fields.at(form.binding.time[0] ?? fields.length);
    this.points = scan.points;
    this.times =
      time &&
      (time.kind === ISO_TIME ? scan.numbers(time.slot) : new Float64Array(scan.ends.length));
    this.checkPoints();
    known.makeRoom();
    this.block = new Block(form.binding, records.selection.columns, this);
  }

  /** The end of the ordinary rows from `from` on. Call it in the order of the rows. */
  ordinaryUntil(from: number): number {
    const { ends } = this.scan;
    let to = from;
    while (to < ends.length && ends[to] > 0) to++;
    return this.times ? this.readTimes(this.times, from, to) : to;
  }

  amounts(at: number, most: number): Float64Array {
    const values = this.scan.numbers(this.scanning.fields[at].slot);
    const sentinels = this.records.fields.missing.numbers;
    for (let row = 0; row < values.length; row++) {
      const value = values[row];
      if (value < 0 || value > most || sentinels.includes(value)) this.markUnusual(row);
    }
    return values;
  }

  labels(at: number): { texts: string[]; indexes: Int32Array } {
    const { ends, spans } = this.scan;
    const found = this.scan.texts(this.scanning.fields[at].slot);
    const indexes = new Int32Array(ends.length);
    const indexOfText = new Int32Array(spans.length / 2).fill(UNREAD);
    for (let row = 0; row < ends.length; row++) {
      if (ends[row] < 0) continue;
      const text = found[row];
      if (indexOfText[text] === UNREAD) {
        const written = this.writtenAt(text);
        indexOfText[text] = written === undefined ? -1 : this.known.indexOf(written);
      }
      if ((indexes[row] = indexOfText[text]) < 0) this.markUnusual(row);
    }
    return { texts: this.known.texts, indexes };
  }

  private markUnusual(row: number): void {
    this.scan.ends[row] = -Math.abs(this.scan.ends[row]);
  }

  private checkPoints(): void {
    const { records } = this;
    const { points, ends } = this.scan;
    const dimension = points.length / ends.length;
    for (const sentinel of records.fields.missing.numbers) {
      for (let at = points.indexOf(sentinel); at >= 0; at = points.indexOf(sentinel, at + 1)) {
        this.markUnusual(Math.floor(at / dimension));
      }
    }
    for (let row = 0; records.options.geo && row < ends.length; row++) {
      if (records.rangeFault(points, 2 * row)) this.markUnusual(row);
    }
  }

  private writtenAt(text: number): string | undefined {
    const { spans } = this.scan;
    return this.encoding.field(this.bytes, spans[2 * text], spans[2 * text + 1]);
  }

  private valueOf(written: string | undefined): unknown {
    return written === undefined ? undefined : this.scanning.valueOf(written);
  }

  /** What a time means may depend on the times before it. Gives the first row that has none. */
  private readTimes(times: Float64Array, from: number, to: number): number {
    const { scan, records } = this;
    const { form, fields } = this.scanning;
    const columns = form.binding.time;
    const { kind, slot } = fields[columns[0]];
    if (kind === ISO_TIME) return to;
    const parts =
      kind === EPOCH ? [scan.numbers(slot)] : columns.map((at) => scan.texts(fields[at].slot));
    const values: unknown[] = [];
    for (let row = from; row < to; row++) {
      let isAsBefore = row > from;
      for (let part = 0; part < parts.length; part++) {
        const found = parts[part][row];
        if (row > from && found === parts[part][row - 1]) continue;
        values[columns[part]] = kind === EPOCH ? found : this.valueOf(this.writtenAt(found));
        isAsBefore = false;
      }
      const time = isAsBefore ? times[row - 1] : records.fields.time(values, form);
      if (time instanceof Fault) return row;
      times[row] = time;
    }
    return to;
  }
}
