// Turns what the scanner found into batches, for any format. A row that is in any doubt is marked
// as unusual, so that the general reader decides on it and words its fault.

import { Fault } from '../columns/fault.js';
import { readLabel } from '../columns/fieldValues.js';
import type { RecordReader } from '../columns/recordReader.js';
import { EPOCH, ISO_TIME } from '../kernels/scanMemory.js';
import type { Scan } from '../kernels/scanner.js';
import { labelsBetween, type Batch, type Labels } from '../model/batch.js';
import { MAX_WEIGHT } from '../model/limits.js';
import type { Encoding } from './encoding.js';
import type { Scanning } from './format.js';
import { MAX_SIGMA } from '../model/sigma.js';

const MAX_KNOWN_LABELS = 4096;

export class ScannedRows {
  private readonly keys: Labels | undefined;
  private readonly nodeIds: Labels | undefined;
  private readonly weights: Float64Array | undefined;
  private readonly probabilities: Float64Array | undefined;
  private readonly sigmas: Float64Array[] | undefined;
  private readonly times: Float64Array | undefined;

  constructor(
    private readonly scan: Scan,
    private readonly bytes: Uint8Array,
    private readonly scanning: Scanning,
    private readonly records: RecordReader,
    private readonly encoding: Encoding,
    /** The labels that earlier scans by the same plan have read, by their text in the input. */
    private readonly known: Map<string, string>,
  ) {
    const { form, fields } = scanning;
    const [key, nodeId, weight, probability, time] = (
      ['key', 'nodeId', 'weight', 'probability', 'time'] as const
    ).map((role) => fields.at(form.binding[role][0] ?? fields.length));
    this.checkPoints();
    this.keys = key && this.labels(key.slot);
    this.nodeIds = nodeId && this.labels(nodeId.slot);
    this.weights = weight && this.numbers(weight.slot, MAX_WEIGHT);
    this.probabilities = probability && this.numbers(probability.slot, 1);
    const { sigma } = form.binding;
    if (sigma.length > 0) this.sigmas = sigma.map((at) => this.numbers(fields[at].slot, MAX_SIGMA));
    if (!time) return;
    this.times =
      time.kind === ISO_TIME ? scan.numbers(time.slot) : new Float64Array(scan.ends.length);
  }

  /** The end of the ordinary rows from `from` on. Call it in the order of the rows. */
  ordinaryUntil(from: number): number {
    const { ends } = this.scan;
    let to = from;
    while (to < ends.length && ends[to] > 0) to++;
    return this.times ? this.readTimes(this.times, from, to) : to;
  }

  /** `lines` has the line of each row of the batch. */
  batch(from: number, to: number, lines: Float64Array, source: string | undefined): Batch {
    const { columns } = this.records.selection;
    return {
      dimension: columns.length,
      points: this.scan.points.subarray(from * columns.length, to * columns.length),
      columns,
      keys: labelsBetween(this.keys, from, to),
      nodeIds: labelsBetween(this.nodeIds, from, to),
      times: this.times?.subarray(from, to),
      weights: this.weights?.subarray(from, to),
      probabilities: this.probabilities?.subarray(from, to),
      sigmas: this.sigmas?.map((column) => column.subarray(from, to)),
      nodes: undefined,
      lines,
      source,
    };
  }

  private markUnusual(row: number): void {
    this.scan.ends[row] = -Math.abs(this.scan.ends[row]);
  }

  private checkPoints(): void {
    const { records } = this;
    const { points, ends } = this.scan;
    const dimension = points.length / ends.length;
    for (const sentinel of records.missing.numbers) {
      for (let at = points.indexOf(sentinel); at >= 0; at = points.indexOf(sentinel, at + 1)) {
        this.markUnusual(Math.floor(at / dimension));
      }
    }
    for (let row = 0; records.options.geo && row < ends.length; row++) {
      if (records.rangeFault(points, 2 * row)) this.markUnusual(row);
    }
  }

  private numbers(slot: number, most: number): Float64Array {
    const values = this.scan.numbers(slot);
    const sentinels = this.records.missing.numbers;
    for (let row = 0; row < values.length; row++) {
      const value = values[row];
      if (value < 0 || value > most || sentinels.includes(value)) this.markUnusual(row);
    }
    return values;
  }

  private labels(slot: number): Labels {
    const { ends, spans } = this.scan;
    const indexes = this.scan.texts(slot);
    const texts = new Array<string>(spans.length / 2).fill('');
    for (let row = 0; row < ends.length; row++) {
      if (ends[row] < 0 || texts[indexes[row]] !== '') continue;
      const label = this.labelAt(indexes[row]);
      if (label instanceof Fault) this.markUnusual(row);
      else texts[indexes[row]] = label;
    }
    return { texts, indexes };
  }

  private labelAt(text: number): string | Fault {
    const { known } = this;
    const written = this.writtenAt(text);
    const before = written === undefined ? undefined : known.get(written);
    if (before !== undefined) return before;
    const label = readLabel(this.valueOf(written), '');
    if (written === undefined || label instanceof Fault) return label;
    if (known.size < MAX_KNOWN_LABELS) known.set(written, label);
    return label;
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
      const time = isAsBefore ? times[row - 1] : records.time(values, form);
      if (time instanceof Fault) return row;
      times[row] = time;
    }
    return to;
  }
}
