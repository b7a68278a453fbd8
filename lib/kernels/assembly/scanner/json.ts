// Reads one JSON line that differs from a template only in its numbers and plain strings.

import {
  COORDINATE,
  DECIMAL_MARK,
  FIELD_BYTES,
  FIELD_COUNT,
  FIELDS,
  IGNORED,
  IS_STRING,
  ISO_TIME,
  KIND,
  LITERAL_END,
  PLAN,
  SLOT,
  TEXT,
} from '../../scanMemory';
import { byteAt, CR, isDigit, LF, MINUS, POINT, sameBytes, ZERO } from './bytes';
import { storeText, storeValue } from './details';
import { number } from './numbers';

/** Where a number goes that is only checked. */
const SCRATCH: usize = 8;

/** The first quote, backslash or control character. Only a quote will match the template. */
function stringEnd(from: usize): usize {
  let at = from;
  let found: i32;
  do {
    const bytes = v128.load(at);
    const marks = v128.or(i8x16.eq(bytes, i8x16.splat(34)), i8x16.eq(bytes, i8x16.splat(92)));
    found = i8x16.bitmask(v128.or(marks, i8x16.lt_u(bytes, i8x16.splat(32))));
    at += 16;
  } while (found == 0);
  return at - 16 + ctz(found);
}

/** JSON has no plus sign, no leading zero and no leading point. */
function startsLikeNumber(from: usize): bool {
  const at = from + <usize>(byteAt(from) == MINUS);
  return isDigit(byteAt(at)) && !(byteAt(at) == ZERO && isDigit(byteAt(at + 1)));
}

/** Gives where the line ends, or 0 if it is unusual. */
export function jsonLine(from: usize, point: usize, row: i32): usize {
  // The last field stands only for the text after the last value.
  const lastField = <usize>(PLAN + FIELDS + (load<i32>(PLAN + FIELD_COUNT) - 1) * FIELD_BYTES);
  const literals = lastField + FIELD_BYTES;
  let literal = 0;
  let at = from;
  for (let field = <usize>(PLAN + FIELDS); ; field += FIELD_BYTES) {
    const length = load<i32>(field, LITERAL_END) - literal;
    if (!inline.always(sameBytes(at, literals + literal, length))) return 0;
    literal += length;
    at += length;
    if (field == lastField) break;
    const kind = load<i32>(field, KIND);
    const slot = load<i32>(field, SLOT);
    const isString = load<i32>(field, IS_STRING) != 0;
    const decimal = isString ? load<i32>(PLAN + DECIMAL_MARK) : POINT;
    const start = at;
    if (!isString && (kind == ISO_TIME || !inline.always(startsLikeNumber(at)))) return 0;
    if (kind == COORDINATE) at = inline.always(number(at, point + (slot << 3), decimal));
    else if (kind != IGNORED && kind != TEXT) at = storeValue(at, kind, slot, row, decimal, true);
    else at = isString ? inline.always(stringEnd(at)) : number(at, SCRATCH, POINT);
    if (at == 0) return 0;
    // A string keeps its opening quote, which tells "1.0" from the number 1.0.
    if (kind == TEXT) storeText(start - <usize>isString, at, slot, row);
  }
  return byteAt(at) == LF || byteAt(at) == CR ? at : 0;
}
