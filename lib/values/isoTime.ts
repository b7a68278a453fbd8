// A fast path for ISO 8601 times in UTC, in lines that the scanner does not read.

import { midnightOf } from './dates.js';

const SHAPE = /^\d{4}-\d\d-\d\d[T ](?:[01]\d|2[0-3]):[0-5]\d:[0-5]\d(?:\.\d{3})?Z?$/;

let lastDay = -1;
let lastMidnight: number | undefined;

function digitsAt(text: string, start: number, count: number): number {
  let value = 0;
  for (let at = start; at < start + count; at++) value = value * 10 + text.charCodeAt(at) - 48;
  return value;
}

/** The commonest spelling of a time, without the cost of `writtenTime`. */
export function plainIsoTime(text: string): number | undefined {
  if (!SHAPE.test(text)) return undefined;
  const year = digitsAt(text, 0, 4);
  const month = digitsAt(text, 5, 2);
  const day = digitsAt(text, 8, 2);
  if ((year * 100 + month) * 100 + day !== lastDay) {
    lastDay = (year * 100 + month) * 100 + day;
    lastMidnight = midnightOf({ date: [year, month, day], hasFullYear: true }, 'ymd');
  }
  if (lastMidnight === undefined) return undefined;
  const minutes = digitsAt(text, 11, 2) * 60 + digitsAt(text, 14, 2);
  const milliseconds = text.length > 20 ? digitsAt(text, 20, 3) : 0;
  return lastMidnight + (minutes * 60 + digitsAt(text, 17, 2)) * 1000 + milliseconds;
}
