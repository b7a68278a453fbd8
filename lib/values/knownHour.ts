// Reads the times that are written like an earlier one but for their minutes and seconds. Most
// times of a stream are, and taking each apart anew would cost more than the rest of its row.

import type { WrittenTime } from './dates.js';

const HOUR = /^\d\d?:/;
/** Minutes and perhaps seconds. No mark may follow that goes on with the clock, as in 10:00-05. */
const PAST_HOUR = /[0-5]\d(?::[0-5]\d(?:\.\d{1,9})?(?![\d.,:])|(?![\d.,:-]))/y;
const [SECONDS_AT, FRACTION_AT] = ['mm:'.length, 'mm:ss.'.length];

export class KnownHour {
  private constructor(
    /** The text up to the minutes, and that after the seconds. */
    private readonly head: string,
    private readonly tail: string,
    private readonly midnight: number,
    /** Milliseconds from that midnight UTC to the full hour. */
    private readonly hour: number,
  ) {}

  static of(text: string, midnight: number, written: WrittenTime): KnownHour | undefined {
    const { clock, clockText = '' } = written;
    const hourText = HOUR.exec(clockText)?.[0];
    if (!hourText || !text.endsWith(clockText)) return undefined;
    const start = text.length - clockText.length + hourText.length;
    const end = clockEnd(text, start);
    if (end < 0) return undefined;
    const hour = Math.round(clock - clockAfter(0, text, start, end));
    return new KnownHour(text.slice(0, start), text.slice(end), midnight, hour);
  }

  /** Undefined for a time of another hour, zone or spelling. */
  read(text: string): number | undefined {
    const { head, tail } = this;
    const end = text.length - tail.length;
    const isAlike = text.startsWith(head) && text.endsWith(tail);
    if (!isAlike || clockEnd(text, head.length) !== end) return undefined;
    return this.midnight + clockAfter(this.hour, text, head.length, end);
  }
}

/** -1 if no minutes begin at `start`. */
function clockEnd(text: string, start: number): number {
  PAST_HOUR.lastIndex = start;
  return PAST_HOUR.test(text) ? PAST_HOUR.lastIndex : -1;
}

/** Rounds as `writtenTime` does. */
function clockAfter(hour: number, text: string, start: number, end: number): number {
  const seconds = end > start + SECONDS_AT ? digitsAt(text, start + SECONDS_AT, 2) : 0;
  const decimals = Math.max(0, end - start - FRACTION_AT);
  const milliseconds = (digitsAt(text, start + FRACTION_AT, decimals) * 1000) / 10 ** decimals;
  return hour + (digitsAt(text, start, 2) * 60 + seconds) * 1000 + milliseconds;
}

function digitsAt(text: string, start: number, count: number): number {
  let value = 0;
  for (let at = start; at < start + count; at++) value = value * 10 + text.charCodeAt(at) - 48;
  return value;
}
