// What is known of a table once its first lines are judged, and which rows fit it.

import { isComment } from '../../values/blankLines.js';
import { filledWidth, type Dialect } from './fields.js';
import type { Kind } from '../../values/kinds.js';
import { MAX_COLUMNS } from '../../model/inputLimits.js';
import { ambiguity, likelyThousands, needsDecimalMark, styleOf } from '../../values/numbers.js';
import { Fault } from '../../columns/fault.js';
import type { RowForm } from '../../columns/fieldReader.js';
import type { RecordReader } from '../../columns/recordReader.js';
import type { Binding } from '../../columns/selection.js';
import type { Layout } from './layout.js';
import { isTyped, type SampleRow } from './sample.js';
import { quantityOf } from '../../values/quantities.js';

/** All that is needed to read the rows of one table, as plain data. */
export interface RowFormat extends RowForm {
  readonly dialect: Dialect;
  readonly named: boolean;
  readonly firstKind: Kind;
  /** The lines above the data, which come again where files were joined. */
  readonly preamble: readonly string[];
  /** Whether "total" is a label like any other here. */
  readonly hasTotalLabels: boolean;
}

const TOTAL = /^(?:grand |sub-?)?totals?:?$/i;
const AGGREGATE = /^(?:sum|summe|gesamt|average|avg|mean|median|min|max|minimum|maximum|count):?$/i;
const MAX_PREAMBLE_LINES = 100;

export function tableFor(
  { dialect, schema, above, data }: Layout,
  binding: Binding,
  rows: RecordReader,
): RowFormat {
  const { decimal, live } = rows.options;
  const cellsIn = (columns: readonly number[]): string[] =>
    data.flatMap((row) => columns.map((column) => bareNumber(row, column)));
  let style = styleOf(cellsIn(numberColumns(binding)), decimal);
  if (style.mark === null) {
    style = styleOf(cellsIn(schema.kinds.flatMap((kind, at) => (kind === 'number' ? at : []))));
  }
  return {
    dialect,
    names: schema.names,
    named: schema.named,
    binding,
    style,
    firstKind: schema.kinds[0],
    preamble: above.slice(-MAX_PREAMBLE_LINES).map((row) => row.text.trim()),
    hasTotalLabels: live === true || data.filter((row) => TOTAL.test(row.cells[0])).length > 1,
  };
}

function bareNumber({ cells }: SampleRow, column: number): string {
  const cell = cells[column] ?? '';
  return quantityOf(cell)?.number ?? cell;
}

function numberColumns({ coordinates, weight, probability, sigma }: Binding): number[] {
  return [...coordinates, ...weight, ...probability, ...sigma];
}

/** Whether the rows have numbers like 1,234, and nothing yet that tells what they mean. */
export function lacksDecimalMark({ style, binding }: RowFormat, { data }: Layout): boolean {
  const columns = numberColumns(binding);
  const isOpen = style.mark === null || (style.mark === '.' && !style.grouped);
  return isOpen && data.some((row) => columns.some((at) => needsDecimalMark(bareNumber(row, at))));
}

/** Why numbers that would be read as fractions should not be, without being asked. */
export function thousandsDoubt(
  { style, binding, dialect }: RowFormat,
  { data }: Layout,
): string | undefined {
  if (style.basis === 'declared' || style.grouped) return undefined;
  for (const column of binding.coordinates) {
    const example = likelyThousands(data.map((row) => bareNumber(row, column)));
    const isFraction = example?.includes(style.mark ?? '.');
    // Nobody who divides fields by commas groups thousands by points.
    if (example && isFraction && !(dialect.delimiter === ',' && example.includes('.')))
      return ambiguity(example);
  }
  return undefined;
}

export function widthFault(
  cells: readonly string[],
  { names, named }: RowFormat,
): Fault | undefined {
  if (cells.length > MAX_COLUMNS) {
    return new Fault('malformed', `a row has at most ${MAX_COLUMNS} columns`);
  }
  const filled = filledWidth(cells);
  if (cells.length >= names.length && filled <= names.length) return undefined;
  const expected = `expected ${names.length} field${names.length > 1 ? 's' : ''}`;
  const found = cells.length < names.length ? cells.length : filled;
  const reason = `${expected} as in the ${named ? 'header' : 'first rows'}, found ${found}`;
  return new Fault('malformed', reason, names[found] ?? String(names.length + 1));
}

/** Whether a row stops too early, or in the middle of a number. */
export function isCutShort(cells: readonly string[], { names }: RowFormat): boolean {
  const last = cells[cells.length - 1];
  return (
    cells.length < names.length ||
    (cells.length === names.length && /^[-+]$|^[-\d.]+e[-+]?$/i.test(last))
  );
}

/** False if a row begins with a word where the others have a number or a date. */
export function startsAsRowsDo(cell: string, { firstKind }: RowFormat): boolean {
  return !isTyped(firstKind) || /^[-+.\d]/.test(cell);
}

/** Whether a row sums up those above it, as spreadsheets and reports add one. */
export function isTotalsRow([label]: readonly string[], table: RowFormat): boolean {
  if (label.length < 3 || label.charCodeAt(0) < 65) return false;
  if (table.firstKind === 'text') return !table.hasTotalLabels && TOTAL.test(label);
  return TOTAL.test(label) || AGGREGATE.test(label);
}

/** Whether a row may sum up others, where "Max" or "Count" could as well be a name. */
export function mayBeTotalsRow([label]: readonly string[], table: RowFormat): boolean {
  return table.firstKind === 'text' && !table.hasTotalLabels && AGGREGATE.test(label);
}

/** In a column of labels, #1 is a label and starts no comment. */
export function isCommentIn(
  table: RowFormat,
  text: string,
  cells: readonly string[] | undefined,
  comment: string | undefined,
): boolean {
  if (!isComment(text, comment)) return false;
  const isLabel =
    comment === undefined && table.firstKind === 'text' && /^#\w+$/.test(cells?.[0] ?? '');
  return !(isLabel && cells?.length === table.names.length && table.dialect.delimiter !== ' ');
}
