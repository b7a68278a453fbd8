// Finds the numbers and text fields in lines of delimited text. See ../scanner.ts for the contract.

const LF: i32 = 10;
const CR: i32 = 13;
const TAB: i32 = 9;
const SPACE: i32 = 32;
const PLUS: i32 = 43;
const MINUS: i32 = 45;
const ZERO: i32 = 48;
const SEMICOLON: i32 = 59;
const BACKSLASH: i32 = 92;
const LETTER_E: i32 = 101;
/** The highest power of ten that a double holds exactly. */
const MAX_EXACT_POWER: i32 = 22;

let input: usize = 0;
let fields: usize = 0;
let powers: usize = 0;
let values: usize = 0;
let spans: usize = 0;
let ends: usize = 0;

export function place(
  inputAt: usize,
  fieldsAt: usize,
  powersAt: usize,
  valuesAt: usize,
  spansAt: usize,
  endsAt: usize,
): void {
  input = inputAt;
  fields = fieldsAt;
  powers = powersAt;
  values = valuesAt;
  spans = spansAt;
  ends = endsAt;
  let power: f64 = 1;
  for (let exponent = 0; exponent <= MAX_EXACT_POWER; exponent++) {
    store<f64>(powers + (exponent << 3), power);
    power *= 10;
  }
}

function byteAt(at: usize): i32 {
  return <i32>load<u8>(at);
}

function upperHalf(value: f64): f64 {
  const scaled = value * 134217729;
  return scaled - (scaled - value);
}

/** The double nearest to digits times 10 to the exponent, or NaN where that cannot be sure. */
function scale(digits: u64, exponent: i32): f64 {
  if (exponent < -MAX_EXACT_POWER || exponent > MAX_EXACT_POWER) return NaN;
  const power = load<f64>(powers + (abs(exponent) << 3));
  // Two exact doubles give a correctly rounded product or quotient (Clinger).
  if (digits <= (<u64>1) << 53)
    return exponent < 0 ? <f64>(<i64>digits) / power : <f64>(<i64>digits) * power;
  if (exponent > 0) return NaN;
  // Otherwise divide the upper 53 bits, and correct by the exact remainder (Dekker's product).
  const upper = <f64>(digits & ~(<u64>2047));
  const quotient = upper / power;
  const product = quotient * power;
  const quotientHigh = upperHalf(quotient);
  const quotientLow = quotient - quotientHigh;
  const powerHigh = upperHalf(power);
  const powerLow = power - powerHigh;
  const error =
    quotientHigh * powerHigh -
    product +
    quotientHigh * powerLow +
    quotientLow * powerHigh +
    quotientLow * powerLow;
  const correction = (upper - product - error + <f64>(<i32>(digits & 2047))) / power;
  const below = quotient + correction * (1 - 1e-14);
  return below == quotient + correction * (1 + 1e-14) ? below : NaN;
}

/** Stores the number at `from`, and gives where it ends, or 0 if there is no ordinary number. */
function number(from: usize, target: usize, decimal: i32): usize {
  let at = from;
  let byte = byteAt(at);
  const isNegative = byte == MINUS;
  if (isNegative || byte == PLUS) byte = byteAt(++at);
  const first = at;
  let digits: u64 = 0;
  let exponent = 0;
  for (; <u32>(byte - ZERO) < 10; byte = byteAt(++at)) digits = digits * 10 + <u64>(byte - ZERO);
  let count = <i32>(at - first);
  if (byte == decimal) {
    const fraction = ++at;
    for (byte = byteAt(at); <u32>(byte - ZERO) < 10; byte = byteAt(++at)) {
      digits = digits * 10 + <u64>(byte - ZERO);
    }
    exponent = <i32>(fraction - at);
    if (exponent == 0) return 0;
    count -= exponent;
  }
  if (count == 0) return 0;
  if (count > 19) {
    // Leading zeros do not overflow.
    for (let lead = first; byteAt(lead) == ZERO || byteAt(lead) == decimal; lead++) {
      if (byteAt(lead) == ZERO) count--;
    }
    if (count > 19) return 0;
  }
  if ((byte | 32) == LETTER_E) {
    byte = byteAt(++at);
    const sign = byte == MINUS ? -1 : 1;
    if (byte == MINUS || byte == PLUS) byte = byteAt(++at);
    const start = at;
    let written = 0;
    for (; <u32>(byte - ZERO) < 10; byte = byteAt(++at)) written = written * 10 + byte - ZERO;
    if (at == start || at - start > 4) return 0;
    exponent += sign * written;
  }
  const value = inline.always(scale(digits, exponent));
  if (value != value) return 0;
  store<f64>(target, isNegative ? -value : value);
  return at;
}

/** Stores four fields of one digit each, as flags and categories are, if that is what follows. */
function fourDigits(at: usize, target: usize, delimiter: i32): bool {
  const pairs = i32x4.extend_low_i16x8_u(v128.load64_zero(at));
  const digits = i32x4.sub(pairs, i32x4.splat((delimiter << 8) + ZERO));
  if (v128.any_true(i32x4.gt_u(digits, i32x4.splat(9)))) return false;
  v128.store(target, f64x2.convert_low_i32x4_s(digits));
  v128.store(target, f64x2.convert_low_i32x4_s(i64x2.shuffle(digits, digits, 1, 1)), 16);
  return true;
}

/** Reads the fields of one row, and gives where the last ends, or 0 if the row is unusual. */
function row(
  from: usize,
  rowValues: usize,
  rowSpans: usize,
  width: i32,
  delimiter: i32,
  quote: i32,
  decimal: i32,
): usize {
  const bySpaces = delimiter == SPACE;
  const otherDelimiter = bySpaces ? TAB : delimiter;
  const lastField = fields + ((width - 1) << 4);
  let at = from;
  for (let field = fields; ; field += 16) {
    if (load<i32>(field, 8) > 0) {
      // Unsigned integers between delimiters need none of the steps further below.
      const stop = field + (load<i32>(field, 8) << 4);
      let target = rowValues + load<i32>(field);
      while (field < stop) {
        let end = at + 1;
        let byte = byteAt(end);
        if (
          byte == delimiter &&
          field + 64 <= stop &&
          inline.always(fourDigits(at, target, delimiter))
        ) {
          at += 8;
          target += 32;
          field += 64;
          continue;
        }
        let value = byteAt(at) - ZERO;
        if (<u32>value > 9) break;
        for (; <u32>(byte - ZERO) < 10; byte = byteAt(++end)) value = value * 10 + byte - ZERO;
        if (byte != delimiter || end - at > 9) break;
        store<f64>(target, <f64>value);
        at = end + 1;
        target += 8;
        field += 16;
      }
    }
    const slot = load<i32>(field);
    const span = load<i32>(field, 4);
    let byte = byteAt(at);
    while (byte == SPACE || (bySpaces && byte == TAB)) byte = byteAt(++at);
    const isQuoted = byte == quote;
    if (isQuoted) byte = byteAt(++at);
    const start = at;
    if (slot >= 0) {
      at = inline.always(number(at, rowValues + slot, decimal));
      if (at == 0) return 0;
    } else if (isQuoted) {
      while (byte != quote && byte != BACKSLASH && byte != LF && byte != CR) byte = byteAt(++at);
    } else {
      while (byte != delimiter && byte != otherDelimiter && byte != LF && byte != CR)
        byte = byteAt(++at);
      if (bySpaces && (at == start || byteAt(start) == SEMICOLON)) return 0;
    }
    if (span >= 0) {
      store<i32>(rowSpans + span, <i32>(start - input));
      store<i32>(rowSpans + span, <i32>(at - input), 4);
    }
    if (isQuoted && byteAt(at++) != quote) return 0;
    if (field == lastField) break;
    byte = byteAt(at);
    if (!bySpaces) while (byte == SPACE) byte = byteAt(++at);
    if (byte != delimiter && byte != otherDelimiter) return 0;
    at++;
  }
  return at;
}

export function scan(
  start: i32,
  end: i32,
  maxRows: i32,
  width: i32,
  numberCount: i32,
  textCount: i32,
  delimiter: i32,
  quote: i32,
  decimal: i32,
): i32 {
  const limit = input + end;
  let next = input + start;
  let count = 0;
  for (; next < limit && count < maxRows; count++) {
    const rowValues = values + ((count * numberCount) << 3);
    const rowSpans = spans + ((count * textCount) << 3);
    let at = inline.always(row(next, rowValues, rowSpans, width, delimiter, quote, decimal));
    let isOrdinary = at != 0;
    if (isOrdinary) {
      while (byteAt(at) == delimiter || byteAt(at) == SPACE) at++;
      if (byteAt(at) == SEMICOLON) at++;
      isOrdinary = byteAt(at) == LF || byteAt(at) == CR;
    } else {
      at = next;
    }
    while (byteAt(at) != LF && byteAt(at) != CR) at++;
    next = at + (byteAt(at) == CR && at + 1 < limit && byteAt(at + 1) == LF ? 2 : 1);
    const offset = <i32>(next - input);
    store<i32>(ends + (count << 2), isOrdinary ? offset : -offset);
  }
  return count;
}
