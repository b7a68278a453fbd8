// Finds where the header and the data are among the first lines.

import { filledWidth, type Dialect } from './fields.js';

import type { Line, RecordReader } from '../../columns/recordReader.js';
import { headerNames, positionNames, type Schema } from '../../columns/schema.js';
import { divide } from './delimiter.js';
import {
  bestComment,
  bestHeader,
  couldBeHeader,
  countsFromZero,
  hasNames,
  headerCells,
  isUnitRow,
  namesAreNumbers,
} from './header.js';
import { columnKind, fits, profileOf, type Profile, type SampleRow } from './sample.js';

/** Where the table is among the first lines of a source, and what its columns are. */
export interface Layout {
  readonly dialect: Dialect;
  readonly schema: Schema;
  readonly header: SampleRow | undefined;
  /** Titles, the header and units. */
  readonly above: SampleRow[];
  readonly data: SampleRow[];
  /** Whether the header has the names that were asked for, which leaves no doubt about it. */
  readonly isAskedFor: boolean;
}

interface Top {
  readonly header?: SampleRow;
  readonly profile?: Profile;
  /** The first row of data. */
  readonly start: number;
}

/** Gives undefined if the lines hold neither a row of numbers nor the header asked for. */
export function findLayout(lines: readonly Line[], rows: RecordReader): Layout | undefined {
  const { header: hasHeader, skipBad = false } = rows.options;
  const division = divide(lines, rows);
  const { dialect } = division;
  const sample = withoutFalseComments(division.sample, rows.options.comment);
  const names = hasHeader === false ? [] : rows.selection.expectedNames;
  const askedFor =
    hasHeader === true ? sample.find((row) => !row.isComment) : askedHeader(sample, names, dialect);
  const top = askedFor
    ? topBelow(sample, askedFor)
    : hasHeader === false
      ? { start: 0, profile: profileOf(sample) }
      : guessedTop(sample, dialect, skipBad);
  if (!top || (!top.header && !top.profile)) return undefined;
  const data = sample.slice(top.start).filter((row) => !row.isComment);
  const above = sample.slice(0, top.start);
  const schema = schemaOf(top, data, dialect);
  return { dialect, schema, header: top.header, above, data, isAskedFor: Boolean(askedFor) };
}

/** Lines that start with # are data if there is no other, as where devices are called #1 and #2. */
function withoutFalseComments(sample: SampleRow[], comment: string | undefined): SampleRow[] {
  const isLabeled = (row: SampleRow): boolean => /^#\w+$/.test(row.cells[0]) && row.numbers > 0;
  const isData = (row: SampleRow): boolean => !row.isComment && row.numbers > 0;
  if (comment !== undefined || sample.some(isData) || sample.filter(isLabeled).length < 2)
    return sample;
  const header = sample.find((row) => !row.isComment);
  return sample.map((row) =>
    isLabeled(row) && row.filled === header?.filled ? { ...row, isComment: false } : row,
  );
}

function askedHeader(
  sample: SampleRow[],
  names: string[],
  dialect: Dialect,
): SampleRow | undefined {
  if (names.length === 0) return undefined;
  const profile = profileOf(sample);
  const width = profile?.width ?? 0;
  const found = sample.filter((row) => hasNames(headerCells(row, dialect, width), names));
  // A remark above the table may mention a column too.
  const fitting = found.filter((row) => profile && couldBeHeader(row, profile, dialect));
  const plain = (candidates: SampleRow[]): SampleRow | undefined =>
    candidates.find((row) => !row.isComment);
  return plain(fitting) ?? plain(found) ?? fitting.at(-1);
}

function topBelow(sample: SampleRow[], header: SampleRow): Top {
  let start = sample.indexOf(header) + 1;
  const below = sample.slice(start);
  const profile = profileOf(below, header.cells.length) ?? profileOf(below);
  while (profile && start < sample.length) {
    if (!sample[start].isComment && !isUnitRow(sample[start], profile)) break;
    start++;
  }
  return { header, profile, start };
}

function guessedTop(sample: SampleRow[], dialect: Dialect, skipBad: boolean): Top | undefined {
  const common = profileOf(sample);
  if (!common) return undefined;
  const header = guessedHeader(sample, common, dialect);
  if (header) return topBelow(sample, header);

  // With no header of its own, the first row of data sets the width, and others are ragged.
  const content = sample.filter((row) => !row.isComment);
  const isData = (row: SampleRow): boolean =>
    fits(row, common) ||
    (row.cells.length >= common.width && row.filled <= common.cells && row.numbers > 0) ||
    (row.numbers > 0 && row.kinds[0] !== 'text') ||
    !row.kinds.includes('text');
  const first = (!endsPreamble(content, common) && content.find(isData)) || common.rows[0];
  const profile = (!skipBad && profileOf(sample, first.cells.length)) || common;
  const before = content[content.indexOf(first) - 1] as SampleRow | undefined;
  const isNarrowHeader =
    before &&
    before.numbers === 0 &&
    before.filled > 1 &&
    !first.followsBlank &&
    (before.cells.length === profile.cells ||
      hasRowNames(before.cells, profile, dialect) ||
      (!skipBad && dialect.delimiter !== ' '));
  if (isNarrowHeader) return topBelow(sample, before);
  return { profile, start: sample.indexOf(first) };
}

/** Whether all that is above the common rows is a preamble: it has a title, and other widths. */
function endsPreamble(content: readonly SampleRow[], { rows, width }: Profile): boolean {
  const above = content.slice(0, content.indexOf(rows[0]));
  const hasTitle = above.some((row) => row.filled === 1 && row.kinds[0] === 'text');
  const numeric = above.filter((row) => row.numbers > 0);
  return (
    hasTitle && rows.length > numeric.length + 1 && numeric.every((row) => row.filled !== width)
  );
}

function guessedHeader(
  sample: SampleRow[],
  profile: Profile,
  dialect: Dialect,
): SampleRow | undefined {
  const isHeader = (row: SampleRow): boolean => couldBeHeader(row, profile, dialect);
  // A spreadsheet pads remarks such as "Altitude,34" to the width of the table.
  const isRemark = (row: SampleRow): boolean =>
    row.kinds[0] === 'text' &&
    (row.cells[0].endsWith(':') || (row.filled === 2 && profile.width > 2));
  let end = sample.findIndex(
    (row) => fits(row, profile) && !namesAreNumbers(row, profile) && !isRemark(row),
  );
  if (end < 0) end = sample.indexOf(profile.rows[0]);
  if (profile.width === 2) {
    // Pairs of name and value, then an empty line, then the table of two columns.
    const gap = sample.findIndex((row, at) => at > end && row.followsBlank && isHeader(row));
    const labels = sample
      .slice(0, Math.max(0, gap))
      .map((row) => row.kinds[0] === 'text' && row.cells[0]);
    const areRemarks =
      !labels.includes(false) && new Set([...labels, sample[gap]?.cells[0]]).size > labels.length;
    if (gap > 0 && areRemarks) return sample[gap];
  }
  const above = sample.slice(0, end);
  const last = above.findLastIndex((row) => isHeader(row) && !row.isComment);
  if (last < 0) {
    const comments = above.slice(-2).filter((row) => row.isComment && isHeader(row));
    return above.at(-1) === comments.at(-1) ? bestComment(comments) : undefined;
  }
  let first = last;
  const continuesUp = (at: number): boolean =>
    at > 0 && !above[at].followsBlank && !above[at - 1].isComment && isHeader(above[at - 1]);
  while (continuesUp(first)) first--;
  return bestHeader(above.slice(first, last + 1));
}

/** R writes a quoted name before each row, and no name for that column. */
function hasRowNames(header: readonly string[], profile: Profile, { quote }: Dialect): boolean {
  const areQuoted = quote !== '' && profile.rows.every((row) => row.text.startsWith(quote));
  return header.length === profile.cells - 1 && areQuoted;
}

function schemaOf({ header, profile }: Top, data: SampleRow[], dialect: Dialect): Schema {
  let cells = header ? headerCells(header, dialect, profile?.width ?? 0) : [];
  const rowNames = header && profile && hasRowNames(cells, profile, dialect);
  if (rowNames) cells = ['', ...cells];
  const width = Math.max(
    filledWidth(cells),
    Math.min(profile?.width ?? 0, header ? cells.length : Infinity),
  );
  const whole = data.filter((row) => row.cells.length >= width && row.filled <= width);
  // Rows without a number, such as later headers, say nothing about the columns.
  const telling = whole.some((row) => row.numbers > 0)
    ? whole.filter((row) => row.numbers > 0)
    : whole;
  const kinds = Array.from({ length: width }, (_, column) => {
    if (rowNames && column === 0) return 'text';
    // Where no row has the header's width, each will be refused as ragged.
    return whole.length === 0 ? 'number' : columnKind(telling, column);
  });
  const sample = (column: number): string[] => telling.map((row) => row.cells[column]);
  const named = header !== undefined && !countsFromZero(cells);
  return { names: named ? headerNames(cells, width) : positionNames(width), named, kinds, sample };
}
