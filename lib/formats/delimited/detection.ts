// Decides when the first lines have shown enough to start reading rows.

import { show } from '../../model/errors.js';
import { option } from '../../model/optionNames.js';

import { MAX_COLUMNS } from '../../model/inputLimits.js';
import { timeValue } from '../../columns/fieldValues.js';
import type { Line, RecordReader } from '../../columns/recordReader.js';
import { findLayout, type Layout } from './layout.js';
import type { SampleRow } from './sample.js';
import { lacksDecimalMark, tableFor, thousandsDoubt, type RowFormat } from './rowFormat.js';
import { usedColumns, type Binding } from '../../columns/selection.js';
import { MAX_FEED_HELD, SAMPLE_LINES, type Patience } from '../patience.js';

type Verdict =
  | { readonly is: 'open' }
  | { readonly is: 'empty'; readonly header: Line | undefined }
  | { readonly is: 'unusable'; readonly reason: string; readonly layout?: Layout }
  | { readonly is: 'table'; readonly table: RowFormat; readonly layout: Layout };

const OPEN: Verdict = { is: 'open' };
/** One or two words, or more with a unit. */
const ONE_NAME = /^[^@\s]\S*( \S+)?$|[\])%°]C?$/;
const LABEL_NAME = /device|sensor|id$|name|key|tag|node|label|host|topic|room/i;

/** Lines are judged at fixed counts, so that how they arrived makes no difference. */
export function isDue(count: number, last: Line, patience: Patience): boolean {
  const isPowerOfTwo = (count & (count - 1)) === 0;
  if (count >= SAMPLE_LINES || patience === 'file') return count >= SAMPLE_LINES && isPowerOfTwo;
  if (patience === 'feed') return isPowerOfTwo || /\d/.test(last.text);
  return isPowerOfTwo || count <= SAMPLE_LINES / 4;
}

/** What the lines held so far amount to. If `isFinal`, no more will be shown. */
export function judge(
  lines: readonly Line[],
  rows: RecordReader,
  patience: Patience,
  isFinal: boolean,
): Verdict {
  const layout = findLayout(lines, rows);
  if (!layout) return isFinal ? withoutNumbers(lines, rows) : OPEN;
  const { schema, data } = layout;
  const header = layout.header && lines[layout.header.index];
  if (data.length === 0) return isFinal ? { is: 'empty', header } : OPEN;
  if (isFinal && patience === 'feed' && rows.options.skipBad && endsInFirstRow(layout)) {
    return { is: 'empty', header: lines[layout.above[0].index] };
  }
  if (schema.names.length > MAX_COLUMNS) {
    return { is: 'unusable', reason: `found no table of at most ${MAX_COLUMNS} columns`, layout };
  }
  const isSampled = isFinal || data.length >= SAMPLE_LINES / 2;
  const binding =
    oneColumnDoubt(layout, rows, patience) ?? rows.selection.match(schema, { isWholeTable: true });
  if (typeof binding === 'string') {
    // What looks like data may be a remark, with the header still to come.
    const isTable = data.some(isUnlabeled) || (layout.header && data.length >= 2 * MAX_FEED_HELD);
    const isSure = isSampled || (patience === 'feed' && isTable);
    return isSure ? { is: 'unusable', reason: binding, layout } : OPEN;
  }
  const table = tableFor(layout, binding, rows);
  const doubt = patience === 'feed' ? undefined : thousandsDoubt(table, layout);
  const verdict: Verdict = doubt
    ? { is: 'unusable', reason: doubt, layout }
    : { is: 'table', table, layout };
  const times =
    binding.time.length > 0 ? data.map((row) => String(timeValue(row.cells, binding.time))) : [];
  const datesAreClear = rows.fields.times.preview(times);
  if (isFinal) return verdict;
  if (patience === 'feed') return isTrusted(layout, table, rows) ? verdict : OPEN;
  if (!datesAreClear || lacksDecimalMark(table, layout)) return OPEN;
  // A sensor may have been off at first, so a file is searched further for its values.
  const hasEmptyColumn = rows.selection.mustGuess && schema.kinds.includes('missing');
  if (hasEmptyColumn && (patience === 'file' || !isSampled)) return OPEN;
  return isSampled || (patience === 'stream' && isEvident(layout, table, rows)) ? verdict : OPEN;
}

function withoutNumbers(lines: readonly Line[], rows: RecordReader): Verdict {
  const content = lines.filter(({ text }) => !rows.isEmpty(text));
  // A header alone is an empty table. Its names may end in digits, as P1 does.
  const isHeader = ({ text }: Line): boolean =>
    !/[\d\p{Cc}]/u.test(text.replace(/\t|[a-z(][\d.]+/gi, ''));
  if (content.length <= 1 && content.every(isHeader)) return { is: 'empty', header: content.at(0) };
  const example = show(content[Math.min(1, content.length - 1)].text);
  const reason = `found no column of numbers in lines such as ${example}`;
  const hint = `see ${option('delimiter')}, ${option('skipLines')} and ${option('encoding')}`;
  return { is: 'unusable', reason: `${reason}; ${hint}` };
}

/** Whether there is just a header and half a row, which must not settle the columns of a feed. */
function endsInFirstRow({ header, above, data }: Layout): boolean {
  if (header || above.length !== 1 || data.length !== 1) return false;
  return above[0].numbers === 0 && above[0].filled > data[0].cells.length;
}

/** Below a header of one name, "21,5" may be two columns or a decimal comma. */
function oneColumnDoubt(
  { dialect, above, data }: Layout,
  rows: RecordReader,
  patience: Patience,
): string | undefined {
  const { delimiter, header, skipBad } = rows.options;
  const isSettled = delimiter || header === false || rows.selection.askedColumns.length > 1;
  // On a feed, the line above is more likely a greeting or noise.
  if (isSettled || dialect.delimiter !== ',' || (patience === 'feed' && skipBad)) return undefined;
  const title = above.findLast((row) => !row.isComment);
  if (title?.cells.length !== 1 || data[0].followsBlank || !ONE_NAME.test(title.cells[0]))
    return undefined;
  const example = data.find((row) => row.cells.length === 2);
  if (!example || !data.every((row) => /^[+-]?\d+(,\d+)?;?$/.test(row.text.trim())))
    return undefined;
  const doubt = `${show(example.text)} is ambiguous: one number with a decimal comma, or two columns`;
  return `${doubt}; give ${option('decimal', ',')} or ${option('delimiter', ',')}`;
}

export function isUnlabeled(row: SampleRow): boolean {
  return row.numbers > 0 && row.kinds[0] !== 'text';
}

function cleanRows({ data }: Layout, { binding, names }: RowFormat): SampleRow[] {
  return data.filter(
    (row) =>
      !row.isOpen &&
      row.cells.length >= names.length &&
      row.filled <= names.length &&
      binding.coordinates.every((column) => row.kinds[column] === 'number'),
  );
}

/** Whether a column is left out for what may be just one bad or missing value. */
function dropsColumn(
  { kinds }: SampleRow,
  { binding, names }: RowFormat,
  rows: RecordReader,
  from = 0,
): boolean {
  if (!rows.selection.mustGuess) return false;
  const used = usedColumns(binding);
  return names.some((_, at) => at >= from && !used.has(at) && kinds[at] !== 'time');
}

function startsWithKey({ key, nodeId }: Binding): boolean {
  return key.includes(0) || nodeId.includes(0);
}

/** Whether rows such as "Altitude,34" may be remarks, with the table still to come. */
function mayBeRemarks(clean: readonly SampleRow[], { names, named, binding }: RowFormat): boolean {
  if (names.length > 2 || clean.some(isUnlabeled)) return false;
  const labelRepeats = new Set(clean.map((row) => row.cells[0])).size < clean.length;
  return !startsWithKey(binding) && !labelRepeats && !(named && LABEL_NAME.test(names[0]));
}

/** Whether a feed may start. Where bad rows are expected, an odd first row needs a second like it. */
function isTrusted(layout: Layout, table: RowFormat, rows: RecordReader): boolean {
  const { header, data } = layout;
  if (layout.isAskedFor && !rows.selection.isGuessed) return data.some((row) => row.numbers > 0);
  const clean = cleanRows(layout, table);
  if (data.length >= MAX_FEED_HELD || clean.length === 0) return data.length >= MAX_FEED_HELD;
  if (!rows.options.skipBad || !rows.selection.mustGuess) return true;
  if (header && mayBeRemarks(clean, table)) return false;
  // NA, unlike an empty cell, suggests a column whose numbers are still to come.
  const isAwaited = (cell: string, at: number): boolean =>
    cell !== '' && layout.schema.kinds[at] === 'missing';
  if (clean[0].cells.some(isAwaited)) return false;
  if (clean.length > 1) return true;
  if (header) return table.names.length > 1 && !dropsColumn(clean[0], table, rows, 1);
  return data.length === 1 && clean[0].numbers > 1 && !dropsColumn(clean[0], table, rows);
}

/** Whether the rows so far are surely the table, and surely show its columns. */
function isEvident(layout: Layout, table: RowFormat, rows: RecordReader): boolean {
  const clean = cleanRows(layout, table);
  if (layout.data.some((row) => row.isOpen) || clean.length === 0) return false;
  if (clean.length === 1 && dropsColumn(clean[0], table, rows)) return false;
  if (layout.isAskedFor) return true;
  if (mayBeRemarks(clean, table)) return false;
  if (layout.header || clean.length >= 3) return true;
  const [{ kinds, cells, filled }] = clean;
  return (
    !rows.options.skipBad &&
    filled === cells.length &&
    (kinds[0] !== 'text' || startsWithKey(table.binding))
  );
}
