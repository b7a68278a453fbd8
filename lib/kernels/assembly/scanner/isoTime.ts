// Reads times such as 2024-03-14T15:09:26.5+01:00, to the same bits as lib/values/times.ts.

import { POWERS } from '../../scanMemory';
import { byteAt, COLON, isDigit, MINUS, PLUS, POINT, SPACE, ZERO } from './bytes';

const SLASH = 47;
const LETTER_T = 84;
const LETTER_Z = 90;
const SPACE_AND_UTC = 0x43545520;

/** The last time up to its minute, as written; its midnight, or NaN; and its minute of the day. */
let lastStart: u64 = 0;
let lastEnd: u64 = 0;
let lastMidnight: f64 = NaN;
let lastMinutes = 0;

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
  const mark = byteAt(at + 4);
  if ((mark != MINUS && mark != SLASH) || byteAt(at + 7) != mark) return NaN;
  const day = twoDigits(at + 8);
  const first = daysSince1970(year, month);
  if (day < 1 || first + day > daysSince1970(year, month + 1)) return NaN;
  return <f64>(first + day - 1) * 86400000;
}

function readUpToMinute(at: usize): void {
  const gap = byteAt(at + 10);
  const hours = twoDigits(at + 11);
  const minutes = twoDigits(at + 14);
  const isClock = hours < 24 && minutes < 60 && byteAt(at + 13) == COLON;
  lastStart = load<u64>(at);
  lastEnd = load<u64>(at, 8);
  lastMidnight = isClock && (gap == LETTER_T || gap == SPACE) ? midnightAt(at) : NaN;
  lastMinutes = hours * 60 + minutes;
}

/** Stores the milliseconds since 1970, and gives where the time ends, or 0 if there is none. */
export function isoTime(from: usize, target: usize, allowsSpace: bool): usize {
  if (load<u64>(from) != lastStart || load<u64>(from, 8) != lastEnd) readUpToMinute(from);
  if (lastMidnight != lastMidnight || (!allowsSpace && byteAt(from + 10) == SPACE)) return 0;
  const seconds = inline.always(twoDigits(from + 17));
  if (seconds > 59 || byteAt(from + 16) != COLON) return 0;
  let minutes = lastMinutes;
  let at = from + 19;
  let milliseconds: f64 = 0;
  if (byteAt(at) == POINT) {
    let digits = 0;
    const first = ++at;
    for (; isDigit(byteAt(at)); at++) digits = digits * 10 + byteAt(at) - ZERO;
    if (at == first || at - first > 9) return 0;
    milliseconds = <f64>digits;
    if (at - first != 3)
      milliseconds = (milliseconds * 1000) / load<f64>((at - first) << 3, POWERS);
  }
  const zone = byteAt(at);
  if (zone == LETTER_Z) at++;
  else if (allowsSpace && load<u32>(at) == SPACE_AND_UTC) at += 4;
  else if (zone == PLUS || zone == MINUS) {
    const zoneHours = twoDigits(at + 1);
    const length = byteAt(at + 3) == COLON ? 6 : isDigit(byteAt(at + 3)) ? 5 : 3;
    at += length;
    const zoneMinutes = length > 3 ? twoDigits(at - 2) : 0;
    if (zoneHours > 18 || zoneMinutes > 59) return 0;
    minutes += (zone == PLUS ? -1 : 1) * (60 * zoneHours + zoneMinutes);
  }
  const clock = <f64>(minutes * 60 + seconds) * 1000 + milliseconds;
  store<f64>(target, lastMidnight + clock);
  return at;
}
