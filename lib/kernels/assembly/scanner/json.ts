// Reads one JSON line that differs from one of the plan's templates only in its values.

import {
  COORDINATE,
  DECIMAL_MARK,
  FIELD_BYTES,
  FIELD_COUNT,
  FIELDS,
  IGNORED,
  ISO_TIME,
  KIND,
  LINE_END,
  LITERAL_AT,
  LITERAL_LENGTH,
  PLAN,
  SLOT,
  TEXT,
} from '../../scanMemory';
import { BACKSLASH, byteAt, CR, isDigit, LF, MINUS, POINT, QUOTE, sameBytes, ZERO } from './bytes';
import { storeText, storeValue } from './details';
import { number } from './numbers';

/** Where a number goes that is only checked. */
const SCRATCH: usize = 8;

/** The first quote, backslash or control character. */
function plainEnd(from: usize): usize {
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

/** The end of the escape that begins with this backslash, or 0 if JSON has no such escape. */
function escapeEnd(from: usize): usize {
  const mark = byteAt(from + 1);
  if (mark == QUOTE || mark == BACKSLASH || mark == 47) return from + 2;
  // b, f, n, r and t; or else u with four hexadecimal digits.
  if (mark == 98 || mark == 102 || mark == 110 || mark == 114 || mark == 116) return from + 2;
  if (mark != 117) return 0;
  for (let at = from + 2; at < from + 6; at++) {
    if (!isDigit(byteAt(at)) && <u32>((byteAt(at) | 32) - 97) > 5) return 0;
  }
  return from + 6;
}

/** Where the closing quote is due, or 0. */
function stringEnd(from: usize): usize {
  let at = inline.always(plainEnd(from));
  while (byteAt(at) == BACKSLASH) {
    if ((at = escapeEnd(at)) == 0) return 0;
    at = plainEnd(at);
  }
  return at;
}

/** The end of `true`, `null` or `false`, or else 0. */
function wordEnd(at: usize): usize {
  const letters = load<u32>(at);
  if (letters == 0x65757274 || letters == 0x6c6c756e) return at + 4;
  return letters == 0x736c6166 && byteAt(at + 4) == 101 ? at + 5 : 0;
}

/** JSON has no plus sign, no leading zero and no leading point. */
function startsLikeNumber(from: usize): bool {
  const at = from + <usize>(byteAt(from) == MINUS);
  return isDigit(byteAt(at)) && !(byteAt(at) == ZERO && isDigit(byteAt(at + 1)));
}

/** Stores a value, and gives where it ends, or 0 if it is unusual. */
function value(from: usize, field: usize, point: usize, row: i32): usize {
  const kind = load<i32>(field, KIND);
  const slot = load<i32>(field, SLOT);
  const isString = byteAt(from) == QUOTE;
  if (!isString && (kind == ISO_TIME || !inline.always(startsLikeNumber(from)))) {
    return kind == IGNORED ? wordEnd(from) : 0;
  }
  const decimal = isString ? load<i32>(PLAN + DECIMAL_MARK) : POINT;
  let at = from + <usize>isString;
  if (kind == COORDINATE) at = inline.always(number(at, point + (slot << 3), decimal));
  else if (kind != IGNORED && kind != TEXT) at = storeValue(at, kind, slot, row, decimal, true);
  else at = isString ? inline.always(stringEnd(at)) : number(at, SCRATCH, POINT);
  if (at == 0 || (isString && byteAt(at) != QUOTE)) return 0;
  // A string keeps its opening quote, which tells "1.0" from the number 1.0.
  if (kind == TEXT) storeText(from, at, slot, row);
  return at + <usize>isString;
}

/** Gives where the line ends, or 0 if it is unusual. */
export function jsonLine(from: usize, point: usize, row: i32): usize {
  const end = <usize>(PLAN + FIELDS + load<i32>(PLAN + FIELD_COUNT) * FIELD_BYTES);
  let at = from;
  for (let field = <usize>(PLAN + FIELDS); field < end; field += FIELD_BYTES) {
    const length = load<i32>(field, LITERAL_LENGTH);
    if (inline.always(sameBytes(at, PLAN + load<i32>(field, LITERAL_AT), length))) {
      at += length;
      if (load<i32>(field, KIND) == LINE_END) {
        if (byteAt(at) == LF || byteAt(at) == CR) return at;
      } else if ((at = inline.always(value(at, field, point, row))) != 0) continue;
    }
    // The next template gets its turn.
    while (load<i32>(field, KIND) != LINE_END) field += FIELD_BYTES;
    at = from;
  }
  return 0;
}
