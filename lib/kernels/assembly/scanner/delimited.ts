// Reads one line of delimited text.

import {
  COMMENT_MARK,
  COORDINATE,
  DECIMAL_MARK,
  DELIMITER,
  FIELD_BYTES,
  FIELD_COUNT,
  FIELDS,
  IGNORED,
  KIND,
  PLAN,
  QUOTE_MARK,
  RUN,
  SLOT,
  STARTS_WITH_NUMBER,
  TEXT,
} from '../../scanMemory';
import { BACKSLASH, byteAt, CR, find, isDigit, LF, MINUS, NUL, PLUS } from './bytes';
import { POINT, SEMICOLON, SPACE, TAB, ZERO } from './bytes';
import { storeText, storeValue } from './details';
import { number } from './numbers';

/** Whether the letters "tota" follow, in either case. */
function isTotal(at: usize): bool {
  return (load<u32>(at) | 0x20202020) == 0x61746f74;
}

/** False where the line may be a comment, JSON, a header that comes again or a row of totals. */
function startsLikeRow(from: usize, quote: i32): bool {
  let at = from;
  let byte = byteAt(at);
  while (byte == SPACE || byte == TAB || byte == quote) byte = byteAt(++at);
  if (byte == load<i32>(PLAN + COMMENT_MARK)) return false;
  if (isDigit(byte) || byte == MINUS || byte == PLUS || byte == POINT) return true;
  if (load<i32>(PLAN + STARTS_WITH_NUMBER)) return false;
  // # % / [ ` { and the first byte of a byte-order mark.
  if (byte == 35 || byte == 37 || byte == 47 || byte == 91 || byte == 96 || byte == 123)
    return false;
  if (byte == 0xef) return false;
  // As in "Total", "Subtotal", "Sub-total" and "Grand total".
  return !(isTotal(at) || isTotal(at + 3) || isTotal(at + 4) || isTotal(at + 6));
}

/** Stores four fields of one digit each, as flags and dark pixels are, if that is what follows. */
function fourDigits(at: usize, target: usize, delimiter: i32): bool {
  const pairs = i32x4.extend_low_i16x8_u(v128.load64_zero(at));
  const digits = i32x4.sub(pairs, i32x4.splat((delimiter << 8) + ZERO));
  if (v128.any_true(i32x4.gt_u(digits, i32x4.splat(9)))) return false;
  v128.store(target, f64x2.convert_low_i32x4_s(digits));
  v128.store(target, f64x2.convert_low_i32x4_s(i64x2.shuffle(digits, digits, 1, 1)), 16);
  return true;
}

/** Gives where the line ends, or 0 if it is unusual. */
export function delimitedLine(from: usize, point: usize, row: i32): usize {
  const delimiter = load<i32>(PLAN + DELIMITER);
  const quote = load<i32>(PLAN + QUOTE_MARK);
  const decimal = load<i32>(PLAN + DECIMAL_MARK);
  const bySpaces = delimiter == SPACE;
  const otherDelimiter = bySpaces ? TAB : delimiter;
  const lastField = <usize>(PLAN + FIELDS + (load<i32>(PLAN + FIELD_COUNT) - 1) * FIELD_BYTES);
  if (!inline.always(startsLikeRow(from, quote))) return 0;
  let at = from;
  for (let field = <usize>(PLAN + FIELDS); ; field += FIELD_BYTES) {
    // Bare numbers between delimiters need none of the steps further below.
    const stop = field + load<i32>(field, RUN) * FIELD_BYTES;
    let target = point + (load<i32>(field, SLOT) << 3);
    while (field < stop) {
      if (field + 4 * FIELD_BYTES <= stop && inline.always(fourDigits(at, target, delimiter))) {
        at += 8;
        target += 32;
        field += 4 * FIELD_BYTES;
        continue;
      }
      const end = inline.always(number(at, target, decimal));
      if (byteAt(end) != delimiter) break;
      at = end + 1;
      target += 8;
      field += FIELD_BYTES;
    }
    const kind = load<i32>(field, KIND);
    const slot = load<i32>(field, SLOT);
    let byte = byteAt(at);
    while (byte == SPACE || (bySpaces && byte == TAB)) byte = byteAt(++at);
    const isQuoted = byte == quote;
    if (isQuoted) at++;
    if (kind == COORDINATE) {
      at = inline.always(number(at, point + (slot << 3), decimal));
    } else if (kind == IGNORED || kind == TEXT) {
      const start = at;
      at = inline.always(
        find(at, isQuoted ? quote : delimiter, isQuoted ? BACKSLASH : otherDelimiter, NUL),
      );
      if (bySpaces && !isQuoted && (at == start || byte == SEMICOLON)) return 0;
      if (kind == TEXT) storeText(start, at, slot, row);
    } else {
      at = storeValue(at, kind, slot, row, decimal, isQuoted || !bySpaces);
    }
    if (at == 0 || (isQuoted && byteAt(at++) != quote)) return 0;
    if (field == lastField) break;
    byte = byteAt(at);
    if (!bySpaces) while (byte == SPACE) byte = byteAt(++at);
    if (byte != delimiter && byte != otherDelimiter) return 0;
    at++;
  }
  while (byteAt(at) == delimiter || byteAt(at) == SPACE) at++;
  if (byteAt(at) == SEMICOLON) at++;
  return byteAt(at) == LF || byteAt(at) == CR ? at : 0;
}
