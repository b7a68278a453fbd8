// Reads decimal numbers as the very doubles that JavaScript's `Number` gives, or declines.

import { POWERS } from '../../scanMemory';
import { byteAt, isDigit, MINUS, PLUS, ZERO } from './bytes';

const LETTER_E = 101;
/** The highest power of ten that a double holds exactly. */
const MAX_EXACT_POWER = 22;

export function writePowers(): void {
  let power: f64 = 1;
  for (let exponent = 0; exponent <= MAX_EXACT_POWER; exponent++) {
    store<f64>(POWERS + (exponent << 3), power);
    power *= 10;
  }
}

function upperHalf(value: f64): f64 {
  const scaled = value * 134217729;
  return scaled - (scaled - value);
}

/** The double nearest to digits times 10 to the exponent, or NaN where that cannot be sure. */
function scale(digits: u64, exponent: i32): f64 {
  if (exponent < -MAX_EXACT_POWER || exponent > MAX_EXACT_POWER) return NaN;
  const power = load<f64>(POWERS + (abs(exponent) << 3));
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

function longNumber(from: usize, target: usize, decimal: i32): usize {
  let at = from;
  let byte = byteAt(at);
  const isNegative = byte == MINUS;
  if (isNegative || byte == PLUS) byte = byteAt(++at);
  const first = at;
  let digits: u64 = 0;
  let exponent = 0;
  for (; isDigit(byte); byte = byteAt(++at)) digits = digits * 10 + <u64>(byte - ZERO);
  let count = <i32>(at - first);
  if (byte == decimal) {
    const fraction = ++at;
    for (byte = byteAt(at); isDigit(byte); byte = byteAt(++at)) {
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
    for (; isDigit(byte); byte = byteAt(++at)) written = written * 10 + byte - ZERO;
    if (at == start || at - start > 4) return 0;
    exponent += sign * written;
  }
  const value = scale(digits, exponent);
  if (value != value) return 0;
  store<f64>(target, isNegative ? -value : value);
  return at;
}

/** Eight bytes, with each digit turned into its value. */
function wordAt(at: usize): u64 {
  return load<u64>(at) ^ 0x3030303030303030;
}

/** The top bit of each byte that is no digit. */
function nonDigits(word: u64): u64 {
  return ((word + 0x7676767676767676) | word) & 0x8080808080808080;
}

function leadingDigits(word: u64): i32 {
  return <i32>(ctz(inline.always(nonDigits(word))) >> 3);
}

/** The number that the first 1 to 8 digits of a word spell, found without a loop. */
function valueOf(word: u64, count: i32): f64 {
  const unusedBits: u64 = 64 - (count << 3);
  const digits = word << unusedBits;
  const pairs = ((digits * 2561) >> 8) & 0x00ff00ff00ff00ff;
  const fours = ((pairs * 6553601) >> 16) & 0x0000ffff0000ffff;
  return <f64>(<i32>((fours * 42949672960001) >> 32));
}

/** Up to seven digits on each side of the mark need no branch that depends on their count. */
function mediumNumber(from: usize, target: usize, decimal: i32): usize {
  const sign = <i32>(byteAt(from) == MINUS);
  const whole = wordAt(from + sign);
  const wholeDigits = inline.always(leadingDigits(whole));
  let at = from + sign + wholeDigits;
  if (<u32>(wholeDigits - 1) >= 7 || byteAt(at) != decimal)
    return longNumber(from, target, decimal);
  const fraction = wordAt(at + 1);
  const decimals = inline.always(leadingDigits(fraction));
  at += 1 + decimals;
  if (<u32>(decimals - 1) >= 7 || (byteAt(at) | 32) == LETTER_E) {
    return longNumber(from, target, decimal);
  }
  const power = load<f64>(decimals << 3, POWERS);
  const digits = inline.always(valueOf(whole, wholeDigits)) * power;
  const value = (digits + inline.always(valueOf(fraction, decimals))) / power;
  store<u64>(target, reinterpret<u64>(value) | ((<u64>sign) << 63));
  return at;
}

/** Stores the number at `from`, and gives where it ends, or 0 if there is no ordinary number. */
export function number(from: usize, target: usize, decimal: i32): usize {
  // Most readings fit into one word, with their decimal mark and the byte after them.
  const sign = <i32>(byteAt(from) == MINUS);
  const first = from + sign;
  const word = wordAt(first);
  const others = inline.always(nonDigits(word));
  const wholeDigits = <i32>(ctz(others) >> 3);
  if (<u32>(wholeDigits - 1) >= 7) return longNumber(from, target, decimal);
  let length = wholeDigits;
  let value: f64;
  if (byteAt(first + wholeDigits) == decimal) {
    length = <i32>(ctz(others & (others - 1)) >> 3);
    const decimals = length - wholeDigits - 1;
    if (length == 8 || decimals == 0) return mediumNumber(from, target, decimal);
    // The whole digits move up by one byte, over the mark.
    const throughMark = others ^ (others - 1);
    const digits = ((word << 8) & throughMark) | (word & ~throughMark);
    value = inline.always(valueOf(digits, length)) / load<f64>(decimals << 3, POWERS);
  } else value = inline.always(valueOf(word, length));
  if ((byteAt(first + length) | 32) == LETTER_E) return longNumber(from, target, decimal);
  store<u64>(target, reinterpret<u64>(value) | ((<u64>sign) << 63));
  return first + length;
}
