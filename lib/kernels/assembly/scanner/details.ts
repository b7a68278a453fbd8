// Stores the fields of a row that are no coordinates. Equal texts get one number.

import {
  DETAIL_BYTES,
  DETAILS,
  EPOCH,
  HASHES,
  ISO_TIME,
  MAX_SCAN_TEXTS,
  SPANS,
  TEXT_COUNT,
} from '../../scanMemory';
import { byteAt, isDigit, sameBytes } from './bytes';
import { isoTime } from './isoTime';
import { number } from './numbers';

/** The hash table holds a text's number plus 1, in 16 bits, and is never more than half full. */
let hashMask: u32 = 0;
let firstLine: usize = 0;

export function forgetTexts(input: usize, inputBytes: i32): void {
  firstLine = input;
  hashMask = min(2 * MAX_SCAN_TEXTS, 1 << (34 - clz(inputBytes))) - 1;
  memory.fill(HASHES, 0, (hashMask + 1) << 1);
  store<i32>(TEXT_COUNT, 0);
}

export function storeText(start: usize, end: usize, column: i32, row: i32): void {
  const length = <i32>(end - start);
  let hash = <u64>length;
  for (let at = 0; at < length; at += 8) {
    const unusedBits: u64 = max(0, 8 - length + at) << 3;
    const word = load<u64>(start + at) << unusedBits;
    hash = (rotl<u64>(hash, 29) ^ word ^ (word >> 32)) * 0x9e3779b97f4a7c15;
  }
  let slot = (<u32>(hash >> 48)) & hashMask;
  let index = <i32>load<u16>(slot << 1, HASHES) - 1;
  while (index >= 0) {
    const known = load<i32>(index << 3, SPANS);
    const isAsLong = load<i32>(index << 3, SPANS + 4) - known == length;
    if (isAsLong && inline.always(sameBytes(firstLine + known, start, length))) break;
    slot = (slot + 1) & hashMask;
    index = <i32>load<u16>(slot << 1, HASHES) - 1;
  }
  if (index < 0) {
    index = load<i32>(TEXT_COUNT);
    store<i32>(TEXT_COUNT, index + 1);
    store<u16>(slot << 1, <u16>(index + 1), HASHES);
    store<i32>(index << 3, <i32>(start - firstLine), SPANS);
    store<i32>(index << 3, <i32>(end - firstLine), SPANS + 4);
  }
  store<i32>(column * DETAIL_BYTES + (row << 2), index, DETAILS);
}

/** Stores a number or a time, and gives where it ends, or 0 if there is no ordinary one. */
export function storeValue(
  at: usize,
  kind: i32,
  column: i32,
  row: i32,
  decimal: i32,
  allowsSpace: bool,
): usize {
  const target = DETAILS + column * DETAIL_BYTES + (row << 3);
  if (kind == ISO_TIME) return isoTime(at, target, allowsSpace);
  return kind == EPOCH && !isDigit(byteAt(at)) ? 0 : number(at, target, decimal);
}
