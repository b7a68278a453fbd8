// Turns groups of typed columns into batches, with no object for a row. A row that is in any doubt
// goes to the general reader, which decides on it and words its fault.

import { Fault } from '../../columns/fault.js';
import type { RowForm } from '../../columns/fieldReader.js';
import type { RecordReader } from '../../columns/recordReader.js';
import { folded } from '../../columns/schema.js';
import { usedColumns } from '../../columns/selection.js';
import { MAX_COLUMNS } from '../../model/inputLimits.js';
import { MAX_COORDINATE } from '../../model/limits.js';
import { styleOf } from '../../values/numbers.js';
import { Block } from '../block.js';
import type { ColumnGroup, Values } from '../decoded.js';
import { KnownLabels } from '../knownLabels.js';
import { FlatColumns } from './flatColumns.js';
import { wholeRows } from './wholeRows.js';

/** So many coordinates are laid out at a time, which the processor's cache can hold. */
const BLOCK_VALUES = 32_768;
const MIN_BLOCK_ROWS = 256;
const MAX_BLOCK_ROWS = 8192;

/** Reads the groups of one source. A row's number is its line. */
export class ColumnReader {
  private readonly columns: FlatColumns;
  private readonly form: RowForm;
  private readonly blockRows: number;
  private readonly points: Float64Array;
  private readonly lines: Float64Array;
  private readonly times: Float64Array;
  /** 1 for each row of the block that is left to the general reader. */
  private readonly unusual: Uint8Array;
  /** The values of the open columns in the current block, by their place in the schema. */
  private readonly values: Values[] = [];
  private readonly row: unknown[] = [];
  /** By the column's place in the schema. */
  private readonly known: KnownLabels<unknown>[] = [];
  private opened: number[] = [];
  private count = 0;
  /** Only for a row listener. */
  private whole: { names: string[]; rows: Iterator<unknown[], unknown[]> } | undefined;

  constructor(
    private readonly records: RecordReader,
    private readonly source: string | undefined,
    first: ColumnGroup,
  ) {
    this.columns = new FlatColumns(first, source, records.fields.missing);
    const { schema } = this.columns;
    const binding =
      schema.names.length > MAX_COLUMNS
        ? `a table has at most ${MAX_COLUMNS} columns`
        : records.selection.match(schema);
    if (typeof binding === 'string') throw records.unusable(binding, { source });
    records.selection.adopt(schema, binding);
    this.form = { names: schema.names, binding, style: styleOf([], records.options.decimal) };
    const dimension = binding.coordinates.length;
    const fitting = Math.floor(BLOCK_VALUES / dimension);
    this.blockRows = Math.max(MIN_BLOCK_ROWS, Math.min(MAX_BLOCK_ROWS, fitting));
    this.points = new Float64Array(this.blockRows * dimension);
    this.lines = new Float64Array(this.blockRows);
    this.times = new Float64Array(this.blockRows);
    this.unusual = new Uint8Array(this.blockRows);
  }

  push(group: ColumnGroup): void {
    const { records, columns } = this;
    const { binding, names } = this.form;
    const { isGuessed, asked } = records.selection;
    const isVector = (path: string): boolean =>
      isGuessed || asked.coordinates.some((column) => folded(String(column)) === path);
    const labels = [...binding.key, ...binding.nodeId];
    const used = [...usedColumns(binding)];
    // The check for pooled metrics also looks at columns that have no role.
    const { kinds, sample } = columns.schema;
    const isShown = (at: number): boolean =>
      !used.includes(at) && kinds[at] !== 'number' && Boolean(sample?.(at).length);
    this.opened = [...used, ...(records.needsEveryRow ? [...names.keys()].filter(isShown) : [])];
    const cursors = this.opened.map((at) =>
      columns.open(group, at, labels.includes(at), (path) => used.includes(at) && isVector(path)),
    );
    if (records.options.rowListener) {
      const rows = wholeRows(group, this.source);
      this.whole = { names: group.columns.map(({ name }) => name), rows };
    }
    for (let done = 0; done < group.rows && !records.sink.closed; done += this.blockRows) {
      const length = Math.min(this.blockRows, group.rows - done);
      if (!records.needsEveryRow) this.opened = used;
      this.opened.forEach((at, index) => (this.values[at] = cursors[index](length)));
      this.readBlock(length);
      this.count += length;
    }
  }

  private readBlock(length: number): void {
    const { records, points, lines, unusual, source } = this;
    const { binding } = this.form;
    const dimension = binding.coordinates.length;
    unusual.fill(records.selection.choice?.units ? 1 : 0);
    binding.coordinates.forEach((at, axis) => {
      this.copyNumbers(at, length, -MAX_COORDINATE, MAX_COORDINATE, points, axis, dimension);
    });
    for (let row = 0; row < length; row++) lines[row] = this.count + row + 1;
    for (let row = 0; records.options.geo && row < length; row++) {
      if (records.rangeFault(points, 2 * row)) unusual[row] = 1;
    }
    const block = new Block(binding, records.selection.columns, {
      points,
      times: binding.time.length > 0 ? this.times : undefined,
      labels: (at) => this.labels(at, length),
      amounts: (at, most) => this.copyNumbers(at, length, 0, most, new Float64Array(length), 0, 1),
    });
    for (let from = 0; from < length && !records.sink.closed;) {
      const to = records.needsEveryRow ? from : this.ordinaryUntil(from, length);
      if (to === from) {
        this.readRow(from++);
        continue;
      }
      records.putBatch(block.batch(from, to, lines.subarray(from, to), source));
      from = to;
    }
  }

  private readRow(row: number): void {
    const at = { text: '', line: this.lines[row], source: this.source };
    const { records, whole } = this;
    records.rowNumber =
      whole && records.options.rowListener?.cells(at, whole.names, whole.rows.next().value);
    const sentinels = this.records.fields.missing.numbers;
    for (const column of this.opened) {
      const value = this.columns.valueAt(column, this.values[column], row);
      if (value instanceof Fault) return this.records.leaveOut(value, at);
      // A 32-bit float holds -999.9 only roughly.
      this.row[column] = sentinels.find((one) => Math.fround(one) === value) ?? value;
    }
    this.records.emit(this.row, this.form, at);
  }

  /** Writes a column to every `step`th place of `target`, and marks the rows out of range. */
  private copyNumbers(
    at: number,
    length: number,
    least: number,
    most: number,
    target: Float64Array,
    start: number,
    step: number,
  ): Float64Array {
    const { unusual } = this;
    const values = this.values[at];
    const numbers =
      values instanceof Float64Array
        ? values
        : new Float64Array(values.map((value) => (typeof value === 'number' ? value : NaN)));
    if (this.columns.typeOf(at) === 'time') unusual.fill(1);
    for (let row = 0, to = start; row < length; row++, to += step) {
      const value = (target[to] = numbers[row]);
      if (!(value >= least && value <= most)) unusual[row] = 1;
    }
    for (const sentinel of this.records.fields.missing.numbers) {
      const rough = Math.fround(sentinel);
      for (let row = 0; row < length; row++) {
        if (numbers[row] === sentinel || numbers[row] === rough) unusual[row] = 1;
      }
    }
    return target;
  }

  private labels(at: number, length: number): { texts: string[]; indexes: Int32Array } {
    const values = this.values[at];
    const indexes = new Int32Array(length);
    const known = (this.known[at] ??= new KnownLabels((value) =>
      this.columns.valueAt(at, [value], 0),
    ));
    known.makeRoom();
    for (let row = 0; row < length; row++) {
      if ((indexes[row] = known.indexOf(values[row])) < 0) this.unusual[row] = 1;
    }
    return { texts: known.texts, indexes };
  }

  /** The end of the ordinary rows from `from` on. What a time means may depend on those before. */
  private ordinaryUntil(from: number, length: number): number {
    const { values, times, columns, unusual } = this;
    const parts = this.form.binding.time;
    const typed = parts.length === 1 && columns.typeOf(parts[0]) === 'time' && values[parts[0]];
    let row = from;
    for (; row < length && unusual[row] === 0; row++) {
      if (parts.length === 0) continue;
      if (typed) {
        if (Number.isNaN((times[row] = typed[row] as number))) break;
        continue;
      }
      let isAsBefore = row > from;
      for (const at of parts) {
        isAsBefore &&= values[at][row] === values[at][row - 1];
        if (!isAsBefore) this.row[at] = columns.valueAt(at, values[at], row);
      }
      const time = isAsBefore ? times[row - 1] : this.records.fields.time(this.row, this.form);
      if (time instanceof Fault) break;
      times[row] = time;
    }
    return row;
  }
}
