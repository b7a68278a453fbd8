/** Gives the lines of the input back as they were, with labels appended to those that end a row. */
import type { Label } from './fields.js';
import { REPEATED_HEADER, UNREADABLE, type LoggedSource, type RowLog } from './rowLog.js';
import type { RowPlace } from './rowTable.js';

/** How the lines of one source take the new fields. */
interface Appender {
  header(text: string): string;
  row(text: string, label: Label, shape: number): string;
}

const BRACKETS = [
  /^(?:\ufeff|\xef\xbb\xbf)?[ \t]*\{.*\}[ \t]*$/s,
  /^(?:\ufeff|\xef\xbb\xbf)?[ \t]*\[(?![ \t]*[[{]).*\][ \t]*$/s,
];
const JSON_END = /([[{]?)([ \t,]*[\]}][ \t]*)$/;

/** Whether each record is a line of JSON. */
export function isJsonLines({ sources, rows }: RowLog): boolean {
  return sources.every(({ copy, firstRow, endRow }) => {
    let [row, line] = [firstRow, 0];
    for (const { text } of copy.lines()) {
      if (row === endRow) break;
      const place = rows.placeOf(row);
      if (place.line !== ++line) continue;
      if (place.shape !== UNREADABLE && !BRACKETS[place.shape].test(text)) return false;
      row++;
    }
    return row === endRow;
  });
}

/** Raw text, as `SourceCopy` spells it. Of later sources, the header and all above it are left out. */
export function* labeledLines(log: RowLog, sources: readonly LoggedSource[]): Generator<string> {
  const names = log.names.choose();
  let [lineEnd, isLineOpen] = ['\n', false];
  for (const source of sources) {
    const { copy, header, firstRow, endRow } = source;
    const append = source.table ? tableAppender(source, log.width, names) : jsonAppender(names);
    const isLater = source !== sources[0];
    const placeOf = (row: number): RowPlace | undefined =>
      row < endRow ? log.rows.placeOf(row) : undefined;
    let [row, line, place] = [firstRow, 0, placeOf(firstRow)];
    const firstLine = isLater && header ? (place?.line ?? Infinity) : 1;
    if (isLineOpen) yield lineEnd;
    isLineOpen = false;
    for (const raw of copy.lines()) {
      if (++line < firstLine) continue;
      let { text } = raw;
      if (isLater && line === 1) text = text.replace(new RegExp(`^${copy.byteOrderMark}`), '');
      if (line === header?.lastLine) text = append.header(text);
      else if (line === place?.lastLine) {
        const { shape } = place;
        const label = log.rows.labelOf(row);
        if (shape >= 0) text = append.row(text, label, shape);
        // A row of numbers may read just like a header of numbers.
        else if (shape === REPEATED_HEADER)
          text = label ? append.row(text, label, header?.shape ?? 0) : append.header(text);
        place = placeOf(++row);
      }
      lineEnd = raw.end || lineEnd;
      isLineOpen = raw.end === '';
      yield text + raw.end;
    }
    if (place) throw new Error(`the row at line ${place.line} of ${copy.name} was not found again`);
  }
}

function tableAppender(source: LoggedSource, width: number, names: readonly string[]): Appender {
  const { dialect, style, names: columns } = source.table as NonNullable<LoggedSource['table']>;
  const delimiter = source.copy.spelling(dialect.delimiter);
  const isSpaced = delimiter === ' ';
  const { quote } = dialect;
  const hasComma = style.mark === ',' && (delimiter !== ',' || quote !== '');
  const cellOf = (value = NaN): string => {
    // Between spaces, an empty cell cannot be seen.
    if (Number.isNaN(value)) return isSpaced ? quote + quote || 'NA' : '';
    const text = hasComma ? String(value).replace('.', ',') : String(value);
    return text.includes(delimiter) ? quote + text + quote : text;
  };
  // Short rows are filled up, so that the labels stand in the same columns in all.
  const gap = (cells: number): string => delimiter.repeat(isSpaced ? 1 : 1 + width - cells);
  const headerCells = source.header?.shape ?? width;
  // R writes no name for its first column.
  const headerGap = gap(Math.min(width, Math.max(headerCells, columns.length)));
  return {
    header: (text) => text + headerGap + names.join(delimiter),
    row: (text, label, cells) =>
      text + gap(cells) + names.map((_, at) => cellOf(label?.[at])).join(delimiter),
  };
}

function jsonAppender(names: readonly string[]): Appender {
  const inserted = (text: string, members: string[]): string => {
    const start = Math.max(0, text.trimEnd().length - 64);
    const end = text
      .slice(start)
      .replace(JSON_END, (_, opening: string, closing: string) =>
        [opening || ',', members.join(','), closing].join(''),
      );
    return text.slice(0, start) + end;
  };
  return {
    header: (text) =>
      inserted(
        text,
        names.map((name) => `"${name}"`),
      ),
    row: (text, label, isArray) =>
      inserted(
        text,
        names.map(
          (name, at) => (isArray ? '' : `"${name}":`) + JSON.stringify(label?.[at] ?? null),
        ),
      ),
  };
}
