// Reads times such as 2024-03-14T15:09:26.5+01:00, to the same bits as lib/values/times.ts.

import { POWERS } from '../../scanMemory';
import { byteAt, COLON, isDigit, MINUS, PLUS, POINT, SPACE, ZERO } from './bytes';

const LETTER_T = 84;
const LETTER_Z = 90;

/** The year, month and day of the last time, as written, and their midnight. */
let lastMonth: u64 = 0;
let lastDay = -1;
let lastMidnight: f64 = NaN;

/** Far above any part of a time unless both bytes are digits. */
function twoDigits(at: usize): i32 {
  const tens = <u32>(byteAt(at) - ZERO);
  const ones = <u32>(byteAt(at + 1) - ZERO);
  return tens < 10 && ones < 10 ? tens * 10 + ones : 100000;
}

function daysSince1970(year: i32, month: i32): i32 {
  // Years that begin in March have their leap day last.
  const years = month < 3 ? year - 1 : year;
  const months = month < 3 ? month + 9 : month - 3;
  return 365 * years + years / 4 - years / 100 + years / 400 + (153 * months + 2) / 5 - 719468;
}

function midnightAt(at: usize): f64 {
  const year = 100 * twoDigits(at) + twoDigits(at + 2);
  const month = twoDigits(at + 5);
  if (year < 1000 || year > 9999 || month < 1 || month > 12) return NaN;
  if (byteAt(at + 4) != MINUS || byteAt(at + 7) != MINUS) return NaN;
  const day = twoDigits(at + 8);
  const first = daysSince1970(year, month);
  if (day < 1 || first + day > daysSince1970(year, month + 1)) return NaN;
  return <f64>(first + day - 1) * 86400000;
}

/** Stores the milliseconds since 1970, and gives where the time ends, or 0 if there is none. */
export function isoTime(from: usize, target: usize, allowsSpace: bool): usize {
  if (load<u64>(from) != lastMonth || <i32>load<u16>(from, 8) != lastDay) {
    lastMonth = load<u64>(from);
    lastDay = <i32>load<u16>(from, 8);
    lastMidnight = midnightAt(from);
  }
  const gap = byteAt(from + 10);
  if (lastMidnight != lastMidnight || (gap != LETTER_T && !(gap == SPACE && allowsSpace))) return 0;
  const hours = inline.always(twoDigits(from + 11));
  let minutes = inline.always(twoDigits(from + 14));
  const seconds = inline.always(twoDigits(from + 17));
  if (hours > 23 || minutes > 59 || seconds > 59) return 0;
  if (byteAt(from + 13) != COLON || byteAt(from + 16) != COLON) return 0;
  let at = from + 19;
  let milliseconds: f64 = 0;
  if (byteAt(at) == POINT) {
    let digits = 0;
    const first = ++at;
    for (; isDigit(byteAt(at)); at++) digits = digits * 10 + byteAt(at) - ZERO;
    if (at == first || at - first > 9) return 0;
    milliseconds = (<f64>digits * 1000) / load<f64>((at - first) << 3, POWERS);
  }
  const zone = byteAt(at);
  if (zone == LETTER_Z) at++;
  else if (zone == PLUS || zone == MINUS) {
    const zoneHours = twoDigits(at + 1);
    at += byteAt(at + 3) == COLON ? 6 : 5;
    const zoneMinutes = twoDigits(at - 2);
    if (zoneHours > 18 || zoneMinutes > 59) return 0;
    minutes += (zone == PLUS ? -1 : 1) * (60 * zoneHours + zoneMinutes);
  }
  const clock = <f64>((hours * 60 + minutes) * 60 + seconds) * 1000 + milliseconds;
  store<f64>(target, lastMidnight + clock);
  return at;
}
