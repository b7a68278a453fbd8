// Reads numbers with any decimal mark and grouping, and refuses those that are ambiguous.

import { show } from '../model/errors.js';
import { option } from '../model/optionNames.js';

export const DECIMAL_MARKS = ['.', ','] as const;
export type DecimalMark = (typeof DECIMAL_MARKS)[number];

/** What is known of how a source writes numbers. */
export interface NumberStyle {
  mark: DecimalMark | null;
  /** `assumed`: only numbers like 1.234 were seen, where a point is the likely meaning. */
  basis: 'assumed' | 'seen' | 'declared';
  /** Whether the other mark is known to group thousands. */
  grouped: boolean;
}

const INTEGER = /^[+-]?\d+(?:[eE][+-]?\d+)?$/;
const WITH_POINT = /^[+-]?(?:\d+\.\d*|\.\d+)(?:[eE][+-]?\d+)?$/;
const WITH_COMMA = /^[+-]?\d*,\d+(?:[eE][+-]?\d+)?$/;
const MAYBE_THOUSANDS = /^[+-]?[1-9]\d{0,2}[.,]\d{3}$/;
const COMMA_GROUPS = /^[+-]?[1-9]\d{0,2}(?:,\d{2,3}){0,6},\d{3}(?:\.\d+)?$/;
const POINT_GROUPS = /^[+-]?[1-9]\d{0,2}(?:\.\d{3}){1,7}(?:,\d+)?$/;
const SPACE_GROUPS =
  /^[+-]?[1-9]\d{0,2}(?:(?:[\u00a0\u2009\u202f'’]\d{3}){1,7}(?:[.,]\d+)?|(?: \d{3}){1,7},\d+)$/;
const IP_ADDRESS = /^[12]?\d\d?(?:\.[0-2]\d\d){3}$/;
const INFINITE = /^[+-]?(?:inf|infinity|∞)$/i;
/** Accountants' negatives. They are refused, but their column is one of numbers. */
const ODD_NEGATIVE = /^(?:\(\d[\d.,]*\)|\d[\d.,]*-)$/;

const eitherMark = (): string => `${option('decimal', '.')} or ${option('decimal', ',')}`;

/**
 * Without typographic minus signs, full-width digits, Fortran's D, spaces between thousands, and
 * the apostrophe that keeps a spreadsheet from taking a sign for a formula.
 */
function plainSpelling(text: string): string {
  const plain = text
    .replace(/^'(?=[-+])/, '')
    .replace(/^[\u2212\u2013]/, '-')
    .replace(/[\uff0b-\uff19]/g, (wide) => String.fromCharCode(wide.charCodeAt(0) - 0xfee0))
    .replace(/^([+-]?\d*\.\d+)[dD](?=[+-]\d+$)/, '$1e');
  return SPACE_GROUPS.test(plain) ? plain.replace(/[\s'’]/g, '') : plain;
}

/** Whether a text is a number in some style. */
export function looksNumeric(text: string): boolean {
  if (INTEGER.test(text) || WITH_POINT.test(text)) return true;
  const plain = plainSpelling(text);
  if (POINT_GROUPS.test(plain)) return !IP_ADDRESS.test(plain);
  return [INTEGER, WITH_POINT, WITH_COMMA, COMMA_GROUPS, INFINITE, ODD_NEGATIVE].some((form) =>
    form.test(plain),
  );
}

/** The style that these cells show. The mark is null where they leave it open. */
export function styleOf(cells: readonly string[], declared?: DecimalMark): NumberStyle {
  if (declared) return { mark: declared, basis: 'declared', grouped: true };
  const votes = { '.': 0, ',': 0 };
  const groups = { '.': false, ',': false };
  for (const cell of cells) {
    if (INTEGER.test(cell)) continue;
    const text = WITH_POINT.test(cell) ? cell : plainSpelling(cell);
    if (MAYBE_THOUSANDS.test(text)) continue;
    if (WITH_POINT.test(text)) votes['.']++;
    else if (WITH_COMMA.test(text)) votes[',']++;
    else if (COMMA_GROUPS.test(text)) groups['.'] = ++votes['.'] > 0;
    else if (POINT_GROUPS.test(text)) groups[','] = ++votes[','] > 0;
  }
  if (votes['.'] + votes[','] === 0) return { mark: null, basis: 'assumed', grouped: false };
  const mark = votes[','] > votes['.'] ? ',' : '.';
  return { mark, basis: 'seen', grouped: groups[mark] };
}

/** Whether a cell could be either a fraction or thousands, so that more rows should be seen. */
export function needsDecimalMark(cell: string): boolean {
  return cell.includes(',') && MAYBE_THOUSANDS.test(cell);
}

/**
 * A cell that suggests that a column's mark groups thousands: as fractions, 1.360 and 1.292 would
 * be unlikely in a column with 955 and 939.
 */
export function likelyThousands(cells: readonly string[]): string | undefined {
  const marked = cells.filter((cell) => /[.,]/.test(cell));
  if (marked.length < 3 || !marked.every((cell) => MAYBE_THOUSANDS.test(cell))) return undefined;
  const whole = cells.filter((cell) => INTEGER.test(cell)).map((cell) => Math.abs(Number(cell)));
  const hundreds = new Set(whole.filter((value) => value >= 100));
  const areSmall = marked.every((cell) => Math.abs(parseInt(cell)) < 100);
  return areSmall && hundreds.size > 1 && whole.every((value) => value < 1000)
    ? marked[0]
    : undefined;
}

export function ambiguity(text: string): string {
  const readings = `${Number(text.replace(',', '.'))} or ${Number(text.replace(/[.,]/, ''))}`;
  return `${show(text)} is ambiguous: it may be ${readings}; give ${eitherMark()}`;
}

/**
 * The number in a text, or why there is none. A style that was still open learns from the text.
 * A number that can be read in only one way is read so, unless another mark was declared.
 */
export function readNumber(cell: string, style: NumberStyle): number | string {
  if (INTEGER.test(cell) || (style.mark === '.' && WITH_POINT.test(cell))) return Number(cell);
  const text = style.mark === ',' && WITH_COMMA.test(cell) ? cell : plainSpelling(cell);
  if (INTEGER.test(text)) return Number(text);
  const mark = WITH_POINT.test(text) ? '.' : WITH_COMMA.test(text) ? ',' : undefined;
  if (mark) return readWithOneMark(text, mark, style);
  const groupedFor = COMMA_GROUPS.test(text) ? '.' : POINT_GROUPS.test(text) ? ',' : undefined;
  if (groupedFor && (style.mark ?? groupedFor) === groupedFor) return ungrouped(text, groupedFor);
  if (groupedFor) return conflict(text, style);
  if (style.grouped && /^[+-]?[1-9]\d{0,2}( \d{3}){1,7}(\.\d+)?$/.test(text)) {
    return Number(text.replaceAll(' ', ''));
  }
  if (ODD_NEGATIVE.test(text)) return `${show(cell)} is not a number; put a minus sign in front`;
  return `${show(cell)} is not a ${INFINITE.test(text) ? 'finite ' : ''}number`;
}

function readWithOneMark(text: string, mark: DecimalMark, style: NumberStyle): number | string {
  const value = Number(text.replace(',', '.'));
  if (mark === style.mark) return value;
  const isAmbiguous = MAYBE_THOUSANDS.test(text);
  if (style.mark === null && (mark === '.' || !isAmbiguous)) {
    style.mark = mark;
    style.basis = isAmbiguous ? 'assumed' : 'seen';
    return value;
  }
  if (!isAmbiguous) return style.basis === 'seen' ? value : conflict(text, style);
  return style.grouped ? Number(text.replace(mark, '')) : ambiguity(text);
}

function ungrouped(text: string, mark: DecimalMark): number {
  return Number(text.replaceAll(mark === '.' ? ',' : '.', '').replace(',', '.'));
}

function conflict(text: string, style: NumberStyle): string {
  const mark = style.mark === '.' ? 'point' : 'comma';
  return `${show(text)} does not fit numbers with a decimal ${mark}; give ${eitherMark()}`;
}
