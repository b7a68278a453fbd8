// The characters that the scanner knows, and ways to look at several at once.

export const NUL = 0;
export const TAB = 9;
export const LF = 10;
export const CR = 13;
export const SPACE = 32;
export const QUOTE = 34;
export const PLUS = 43;
export const MINUS = 45;
export const POINT = 46;
export const ZERO = 48;
export const COLON = 58;
export const SEMICOLON = 59;
export const BACKSLASH = 92;

export function byteAt(at: usize): i32 {
  return <i32>load<u8>(at);
}

export function isDigit(byte: i32): bool {
  return <u32>(byte - ZERO) < 10;
}

/** The first place from `from` on that holds a line end, or one of these three bytes. */
export function find(from: usize, one: i32, other: i32, third: i32): usize {
  let at = from;
  let found: i32;
  do {
    const bytes = v128.load(at);
    const lineEnds = v128.or(i8x16.eq(bytes, i8x16.splat(10)), i8x16.eq(bytes, i8x16.splat(13)));
    const wanted = v128.or(
      i8x16.eq(bytes, i8x16.splat(<i8>one)),
      i8x16.eq(bytes, i8x16.splat(<i8>other)),
    );
    found = i8x16.bitmask(
      v128.or(v128.or(lineEnds, wanted), i8x16.eq(bytes, i8x16.splat(<i8>third))),
    );
    at += 16;
  } while (found == 0);
  return at - 16 + ctz(found);
}

export function sameBytes(one: usize, other: usize, length: i32): bool {
  for (let at = 0; at < length; at += 16) {
    const equal = i8x16.bitmask(i8x16.eq(v128.load(one + at), v128.load(other + at)));
    if (ctz(~equal) < min(16, length - at)) return false;
  }
  return true;
}
