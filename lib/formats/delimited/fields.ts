// Divides a line into cells, by its delimiter and quotes.

import { MAX_COLUMNS } from '../../model/inputLimits.js';

/** How the lines of a table divide into cells. */
export interface Dialect {
  /** A space stands for any run of spaces and tabs. */
  readonly delimiter: string;
  readonly quote: string;
  /** Whether a date and the time after it are one cell, though spaces divide cells. */
  readonly joinsTimes?: boolean;
  /** Whether lines begin with a serial monitor's stamp. It becomes the last cell. */
  readonly hasStamps?: boolean;
}

/** What Arduino's serial monitor puts before each line. */
export const MONITOR_STAMP = /^(\d\d:\d\d:\d\d(?:[.:]\d+)?) -> ?/;

const DATE_THEN_CLOCK =
  /(^|[ \t])(\d{1,4}[-/.]\d\d?[-/.]\d{1,4})[ \t]+(\d\d?:\d\d[\d:.,]*(?: [AP]M)?)/g;

/** The cells of a record, trimmed, or undefined if a quote is left open. */
export function cellsOf(
  record: string,
  { delimiter, quote, joinsTimes, hasStamps }: Dialect,
): string[] | undefined {
  const stamp = hasStamps && MONITOR_STAMP.exec(record);
  if (stamp) {
    const cells = cellsOf(record.slice(stamp[0].length), { delimiter, quote });
    if (!cells || filledWidth(cells) === 0) return cells;
    // A line without numbers is a header, and gets a name for the stamps' column.
    return [...cells, cells.some((cell) => /^[-+]?\d/.test(cell)) ? stamp[1] : 'stamp'];
  }
  let text = record;
  if (delimiter !== ';' && text.includes(';')) {
    // Some loggers end each line with a semicolon, whatever divides the cells.
    const trimmed = text.trimEnd();
    if (trimmed.endsWith(';')) text = trimmed.slice(0, -1);
  }
  if (joinsTimes) text = text.replace(DATE_THEN_CLOCK, `$1${quote}$2 $3${quote}`);
  return splitFields(text, delimiter, quote);
}

/** Stops soon after the limit on columns, so that a line of delimiters takes little memory. */
export function splitFields(line: string, delimiter: string, quote: string): string[] | undefined {
  const bySpaces = delimiter === ' ';
  const text = bySpaces ? line.trim() : line;
  if (quote === '' || !text.includes(quote)) {
    const fields = text.split(bySpaces ? /[ \t]+/ : delimiter, MAX_COLUMNS + 1);
    for (let index = 0; index < fields.length; index++) fields[index] = fields[index].trim();
    return fields;
  }
  const divides = (at: number): boolean =>
    at >= text.length || text[at] === delimiter || (bySpaces && text[at] === '\t');
  const fields: string[] = [];
  for (let at = 0; at <= text.length && fields.length <= MAX_COLUMNS; at++) {
    while (text[at] === ' ' || (bySpaces && text[at] === '\t')) at++;
    let quoted = '';
    if (text[at] === quote) {
      const close = closingQuote(text, at + 1, quote, divides);
      if (close < 0) return undefined;
      quoted = text.slice(at + 1, close).replaceAll(quote + quote, quote);
      at = close + 1;
    }
    const start = at;
    while (!divides(at)) at++;
    const rest = text.slice(start, at);
    // Two stray quotes on different lines would otherwise swallow the rows between them.
    if (rest.trim() !== '' && quoted.includes('\n')) return undefined;
    fields.push((quoted + rest).trim());
  }
  return fields;
}

function closingQuote(
  text: string,
  start: number,
  quote: string,
  divides: (at: number) => boolean,
): number {
  for (let at = text.indexOf(quote, start); at >= 0; at = text.indexOf(quote, at + 1)) {
    const isEscaped = text[at - 1] === '\\' && !divides(at + 1);
    if (text[at + 1] === quote && !(isEscaped && divides(at + 2))) at++;
    else if (!isEscaped) return at;
  }
  return -1;
}

/** Whether a line ends a quoted field that an earlier line began. */
export function closesQuote(line: string, quote: string): boolean {
  return line.replaceAll(quote + quote, '').includes(quote);
}

/** The number of cells up to the last that is not empty. */
export function filledWidth(cells: readonly string[]): number {
  let width = cells.length;
  while (width > 0 && cells[width - 1] === '') width--;
  return width;
}

/** A copy of a cell. A slice would keep its whole chunk alive for as long as a node has its key. */
export function detached(cell: string): string {
  return ` ${cell}`.slice(1);
}
