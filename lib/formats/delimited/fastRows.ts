import { blankNumbers } from '../../model/coordinates.js';
import { withScanner } from '../../kernels/scanner.js';
import type { Scanner, ScanPlan } from '../../kernels/scanPlan.js';
import { Fault, type RecordReader } from '../../columns/recordReader.js';
import { ROLES } from '../../columns/selection.js';
import type { Encoding } from '../encoding.js';
import type { RowFormat } from './rowFormat.js';

/** The lines of a source, as the fast path steps through them. */
export interface LineCursor {
  line: number;
  readonly source: string | undefined;
  /** The table that the next line may be scanned by, if it needs no other care. */
  readonly scannable: RowFormat | undefined;
  /** Counts and reads one line the slow way. The bytes end with its line end. */
  slowLine(bytes: Uint8Array): void;
}

const [SPACE, SEMICOLON] = [32, 59];
const WATCHED_STARTS = '#/%`{[';
const [PLAIN, WATCHED, PADDING, MAYBE_TOTAL] = [0, 1, 2, 3];

/** Reads the ordinary rows of one table straight from bytes, and hands the others back. */
export class FastRows {
  private readonly plan: ScanPlan;
  /** What the first byte of a line tells. */
  private readonly starts = new Uint8Array(256);
  private readonly cells: string[];
  /** Which of the plan's texts are keys or ids. */
  private readonly labels: boolean[];
  /** The block as text, if a byte is a character in it. */
  private ascii: string | undefined;
  private readonly hasDetails: boolean;
  private readonly needsChecks: boolean;

  constructor(
    readonly table: RowFormat,
    private readonly rows: RecordReader,
    private readonly encoding: Encoding,
  ) {
    const { binding, dialect, names, firstKind } = table;
    const texts = [
      ...new Set(ROLES.flatMap((role) => (role === 'coordinates' ? [] : binding[role]))),
    ];
    this.plan = {
      width: names.length,
      numbers: binding.coordinates,
      texts,
      delimiter: dialect.delimiter.charCodeAt(0),
      quote: dialect.quote ? dialect.quote.charCodeAt(0) : -1,
      decimal: -1,
    };
    this.cells = names.map(() => '');
    this.labels = texts.map(
      (field) => binding.key.includes(field) || binding.nodeId.includes(field),
    );
    this.hasDetails = texts.length > 0;
    this.needsChecks = rows.missing.numbers.length > 0 || rows.options.geo !== undefined;
    const { starts } = this;
    // Where the first column holds numbers or times, a letter begins a header or a row of totals.
    if (firstKind !== 'text') starts.fill(WATCHED, 65);
    else for (const letter of 'tTgGsS') starts[letter.charCodeAt(0)] = MAYBE_TOTAL;
    for (const character of ` \t${dialect.quote}`) starts[character.charCodeAt(0)] = PADDING;
    const comment = new TextEncoder().encode(
      WATCHED_STARTS + (rows.options.comment?.[0] ?? '') + '\uFEFF',
    );
    for (const byte of comment) starts[byte] = WATCHED;
  }

  static canRead({ dialect }: RowFormat): boolean {
    return !dialect.joinsTimes && dialect.delimiter.charCodeAt(0) < 128;
  }

  /** Reads lines from the start of a block, and gives the number of bytes in them. */
  read(bytes: Uint8Array, cursor: LineCursor): number {
    const { mark } = this.table.style;
    const decimal = mark === null ? -1 : mark.charCodeAt(0);
    this.plan.decimal = decimal === this.plan.delimiter ? -1 : decimal;
    const text = this.labels.includes(false) ? this.encoding.lines(bytes) : undefined;
    this.ascii = text?.length === bytes.length ? text : undefined;
    return withScanner((scanner) => {
      if (!scanner.load(bytes, this.plan)) return 0;
      let start = 0;
      while (start < bytes.length && this.isCurrent(cursor) && !this.rows.sink.closed) {
        start = this.emitRows(scanner, scanner.scan(start), bytes, start, cursor);
      }
      return start;
    });
  }

  private isCurrent(cursor: LineCursor): boolean {
    return cursor.scannable === this.table;
  }

  private emitRows(
    scanner: Scanner,
    count: number,
    bytes: Uint8Array,
    from: number,
    cursor: LineCursor,
  ): number {
    const { ends, values } = scanner;
    const { sink, selection } = this.rows;
    const { columns } = selection;
    const { source } = cursor;
    const dimension = columns.length;
    const isSimple = !this.hasDetails && !this.needsChecks;
    const borrow = isSimple ? sink.borrow : undefined;
    let start = from;
    let isCurrent = true;
    for (let row = 0; row < count; row++) {
      const end = ends[row];
      let isRead = false;
      if (
        end > 0 &&
        isCurrent &&
        (this.starts[bytes[start]] === PLAIN || this.startsPlainly(bytes, start))
      ) {
        if (borrow?.(values, row * dimension, dimension)) {
          cursor.line++;
          isRead = true;
        } else {
          const point = blankNumbers(dimension);
          for (let axis = 0, at = row * dimension; axis < dimension; axis++)
            point[axis] = values[at++];
          if (isSimple) sink.next({ point, line: ++cursor.line, source, columns });
          isRead = isSimple || this.emitChecked(point, scanner, row, bytes, cursor);
        }
      }
      if (!isRead) {
        cursor.slowLine(bytes.subarray(start, Math.abs(end)));
        isCurrent = this.isCurrent(cursor);
      }
      start = Math.abs(end);
      if (sink.closed) break;
    }
    return start;
  }

  private startsPlainly(bytes: Uint8Array, start: number): boolean {
    let at = start;
    while (this.starts[bytes[at]] === PADDING) at++;
    if (this.starts[bytes[at]] !== MAYBE_TOTAL) return this.starts[bytes[at]] === PLAIN;
    // "total", "grand total" and "subtotal", by their second and third letters.
    const letters = ((bytes[at + 1] | 32) << 8) | bytes[at + 2] | 32;
    return letters !== 0x6f74 && letters !== 0x7261 && letters !== 0x7562;
  }

  /** Gives false for a row with any fault, which the slow path will then name. */
  private emitChecked(
    point: number[],
    { spans }: Scanner,
    row: number,
    bytes: Uint8Array,
    cursor: LineCursor,
  ): boolean {
    const { rows, cells } = this;
    if (this.needsChecks) {
      if (rows.rangeFault(point)) return false;
      for (const sentinel of rows.missing.numbers) if (point.includes(sentinel)) return false;
    }
    const { texts } = this.plan;
    for (let index = 0, at = 2 * row * texts.length; index < texts.length; index++, at += 2) {
      const start = spans[at];
      const end = spans[at + 1];
      // A slice keeps its whole block alive, which a key in a summary must not.
      const isKept = this.labels[index] || this.ascii === undefined;
      const text = isKept ? this.encoding.field(bytes, start, end) : this.ascii?.slice(start, end);
      // A semicolon here may be the one that ends the line.
      if (
        text === undefined ||
        bytes[end - 1] === SEMICOLON ||
        (bytes[end - 1] <= SPACE && text.includes(';'))
      )
        return false;
      cells[texts[index]] = text;
    }
    const details = rows.details(cells, this.table);
    if (details instanceof Fault) return false;
    rows.sink.next(rows.reading(point, ++cursor.line, cursor.source, details));
    return true;
  }
}
