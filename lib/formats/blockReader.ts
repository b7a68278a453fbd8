// Reads blocks of whole lines: the ordinary ones through the scanner, the others one by one.

import type { Line, RecordReader } from '../columns/recordReader.js';
import { MAX_SCAN_ROWS } from '../kernels/scanMemory.js';
import { withScan, type Scan } from '../kernels/scanner.js';
import { isSamePlan } from '../kernels/scanPlan.js';
import type { Encoding } from './encoding.js';
import type { Scanning } from './format.js';
import { KnownLabels } from './knownLabels.js';
import { afterLineEnd, lineEndFrom } from './lineSplitter.js';
import { ScannedRows } from './scannedRows.js';

/** The lines of one source, as the block reader steps through them. */
export interface LineCursor {
  /** The number of the last line read. */
  line: number;
  readonly source: string | undefined;
  readonly scanning: Scanning | undefined;
  /** Counts and reads the next line. */
  push(text: string): void;
}

/** A block whose shape keeps changing is not worth scanning again and again. */
const MAX_RESCANS = 4;

export class BlockReader {
  private lines: Float64Array | undefined;
  private rescans = 0;
  private labels: { scanning: Scanning; known: KnownLabels<string> } | undefined;

  constructor(
    private readonly cursor: LineCursor,
    private readonly records: RecordReader,
    private readonly encoding: Encoding,
  ) {}

  /** `ready` is a scan of these bytes that another thread has made, perhaps by an outdated plan. */
  read(bytes: Uint8Array, ready?: Scan): void {
    this.rescans = 0;
    for (let start = 0; start < bytes.length && !this.records.sink.closed;) {
      const scanning = this.rescans < MAX_RESCANS ? this.cursor.scanning : undefined;
      const length =
        scanning && this.scan(bytes.subarray(start), scanning, start === 0 ? ready : undefined);
      start = length ? start + length : this.readLine(bytes, start);
    }
  }

  private scan(bytes: Uint8Array, scanning: Scanning, ready?: Scan): number | undefined {
    const use = (scan: Scan): number => this.readScan(scan, bytes, scanning);
    const isCurrent = ready && isSamePlan(ready.plan, scanning.plan);
    return isCurrent ? use(ready) : withScan(bytes, scanning.plan, use);
  }

  /** Gives the number of bytes read. */
  private readScan(scan: Scan, bytes: Uint8Array, scanning: Scanning): number {
    const { cursor, records } = this;
    const { ends } = scan;
    if (this.labels?.scanning !== scanning) {
      this.labels = { scanning, known: new KnownLabels((written) => scanning.valueOf(written)) };
    }
    const rows = new ScannedRows(scan, bytes, scanning, records, this.encoding, this.labels.known);
    let start = 0;
    for (let row = 0; row < ends.length && !records.sink.closed;) {
      const current = cursor.scanning;
      if (current && current !== scanning) {
        this.rescans++;
        break;
      }
      // Inside a record that runs over several lines, no line is ordinary.
      const end = current ? rows.ordinaryUntil(row) : row;
      if (end > row) {
        const lastStart = end - 1 > row ? ends[end - 2] : start;
        scanning.onScanned(end - row, () => this.lineAt(bytes, lastStart, cursor.line + end - row));
        records.putBatch(rows.block.batch(row, end, this.nextLines(end - row), cursor.source));
        start = ends[end - 1];
        row = end;
      } else {
        start = this.readLine(bytes, start);
        row++;
      }
    }
    return start;
  }

  private nextLines(count: number): Float64Array {
    const lines = (this.lines ??= new Float64Array(MAX_SCAN_ROWS));
    const first = this.cursor.line + 1;
    for (let row = 0; row < count; row++) lines[row] = first + row;
    this.cursor.line += count;
    return lines.subarray(0, count);
  }

  private lineAt(bytes: Uint8Array, start: number, line: number): Line {
    const text = this.encoding.lines(bytes.subarray(start, lineEndFrom(bytes, start))) ?? '';
    return { text, line, source: this.cursor.source };
  }

  /** Gives where the next line begins. */
  private readLine(bytes: Uint8Array, start: number): number {
    const end = lineEndFrom(bytes, start);
    this.cursor.push(this.encoding.line(bytes.subarray(start, end)));
    return afterLineEnd(bytes, end);
  }
}
