// Finds the time with which loggers and serial monitors begin a line.

import { writtenTime } from '../values/dates.js';

const LEADING =
  /^\s*\[?((?:\d{1,4}[-/.]\d\d?[-/.]\d{1,4}[T ])?\d\d?:\d\d(?::\d\d(?:[.,]\d+)?)?(?:Z|[+-]\d\d:?\d\d| [AP]M)?|\d{1,4}[-/.]\d\d?[-/.]\d{1,4}|(\d{9,19}(?:\.\d+)?))\]?(?:\s*(?:->|[,;|:-](?!\d))\s*|\s+)/;

/** A line's time, if it begins with one, and the rest of the line. */
export function afterTime(text: string): { time?: string; rest: string } {
  const match = LEADING.exec(text);
  if (!match || !(match[2] || writtenTime(match[1]))) return { rest: text };
  return { time: match[1], rest: text.slice(match[0].length) };
}
