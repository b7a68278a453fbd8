// Reads dates and times of day in their many spellings.

export const DATE_ORDERS = ['dmy', 'mdy', 'ymd'] as const;
export type DateOrder = (typeof DATE_ORDERS)[number];

/** A written time, taken apart. */
export interface WrittenTime {
  /** The parts of the date in the order written; none for a time of day alone. */
  readonly date?: readonly [number, number, number];
  /** The orders that the spelling allows. */
  readonly orders: readonly DateOrder[];
  /** Whether the year has four digits, so that 0001 is the year 1. */
  readonly hasFullYear?: boolean;
  /** Whether it is written as 01.02.2024, which puts the day first nearly everywhere. */
  readonly isDotted?: boolean;
  /** Milliseconds after midnight UTC. */
  readonly clock: number;
  /** What follows the date, if there is one. */
  readonly clockText?: string;
}

const MONTHS = 'jan feb mar apr may jun jul aug sep oct nov dec'.split(' ');
/** Hours ahead of UTC. Names that several zones share, such as CST and IST, are left out. */
const ZONES = new Map(
  Object.entries({
    z: 0,
    utc: 0,
    gmt: 0,
    wet: 0,
    west: 1,
    cet: 1,
    cest: 2,
    eet: 2,
    eest: 3,
    est: -5,
    edt: -4,
    cdt: -5,
    mst: -7,
    mdt: -6,
    pst: -8,
    pdt: -7,
    jst: 9,
  }),
);
const YMD = ['ymd'] as const;
const DMY = ['dmy'] as const;
const MDY = ['mdy'] as const;

const NUMERIC_DATE = /^(\d{4}|\d\d?)([-/.])(\d\d?)\2(\d{4}|\d\d?)(?:$|[T_ ,:-] *)/i;
const BASIC_DATE = /^((?:19|20)\d\d)(\d\d)(\d\d)[T_ -]/;
const DAY_THEN_MONTH = /^(\d\d?)[-/ .]+([a-z]{3,9})[-/ .,]+(\d{4}|\d\d)(?:$|[ ,:] *)/i;
const MONTH_THEN_DAY = /^([a-z]{3,9})[-/ .]+(\d\d?)[-/ ,]+(\d{4})(?:$|[ ,] *(?:at )?)/i;
const YEAR_LAST = /^([a-z]{3} +\d\d?) (\d\d:\d\d:\d\d(?: [a-z]{3,4})?) (\d{4})$/i;
const WEEKDAY = /^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? +/i;
const CLOCK =
  /^(\d\d?)(?:[:.-]?(\d\d)(?:[:.-]?(\d\d)([.,:]\d+)?)?)? ?(?:([ap])\.?m\.?)? ?([a-z]{1,4})? ?(?:([+-])(\d\d?)(?::?(\d\d))?)?(?: UTC| ?[[(][\w/ +-]+[\])])?$/i;

/** Takes a date, a time of day or both apart. A time without a zone is UTC. */
export function writtenTime(written: string): WrittenTime | undefined {
  if (written.length > 80) return undefined;
  let text = written[0] === '[' && written.endsWith(']') ? written.slice(1, -1) : written;
  let match = NUMERIC_DATE.exec(text);
  if (match) {
    const [, first, separator, second, third] = match;
    const time = withClock(
      [+first, +second, +third],
      ordersFor(first, separator, third),
      text,
      match,
    );
    return time && separator === '.' && third.length === 4 ? { ...time, isDotted: true } : time;
  }
  if ((match = BASIC_DATE.exec(text))) {
    return withClock([+match[1], +match[2], +match[3]], YMD, text, match);
  }
  if (/^\d\d?:\d\d/.test(text)) {
    const clock = clockOf(text);
    return clock === undefined ? undefined : { orders: YMD, clock };
  }
  text = text.replace(WEEKDAY, '').replace(YEAR_LAST, '$1 $3 $2');
  if ((match = DAY_THEN_MONTH.exec(text))) {
    return withClock([+match[1], monthOf(match[2]), +match[3]], DMY, text, match);
  }
  if ((match = MONTH_THEN_DAY.exec(text))) {
    return withClock([monthOf(match[1]), +match[2], +match[3]], MDY, text, match);
  }
  return undefined;
}

function ordersFor(first: string, separator: string, third: string): readonly DateOrder[] {
  if (first.length === 4) return YMD;
  if (third.length === 4) return ['dmy', 'mdy'];
  return separator === '.' ? ['dmy', 'ymd'] : ['dmy', 'mdy', 'ymd'];
}

function monthOf(name: string): number {
  return MONTHS.indexOf(name.slice(0, 3).toLowerCase()) + 1;
}

function withClock(
  date: [number, number, number],
  orders: readonly DateOrder[],
  text: string,
  [dateText]: RegExpExecArray,
): WrittenTime | undefined {
  const clockText = text.slice(dateText.length);
  const clock = clockText === '' ? 0 : clockOf(clockText);
  const hasFullYear = /\d{4}/.test(dateText);
  if (clock === undefined || date[1] === 0) return undefined;
  return { date, orders, clock, clockText, hasFullYear };
}

function clockOf(text: string): number | undefined {
  const match = CLOCK.exec(text.replace('\u202f', ' '));
  if (!match) return undefined;
  const [
    ,
    hourText,
    minutes = 0,
    seconds = 0,
    fraction,
    half,
    zone,
    sign,
    ahead,
    aheadMinutes = 0,
  ] = match;
  let hours = +hourText;
  if (half && hours > 12) return undefined;
  if (half) hours = (hours % 12) + (half.toLowerCase() === 'p' ? 12 : 0);
  const named = zone ? ZONES.get(zone.toLowerCase()) : 0;
  if (named === undefined || hours > 24 || +minutes > 59 || +seconds > 60 || +ahead > 18) {
    return undefined;
  }
  const offset = sign ? (sign === '-' ? -1 : 1) * (+ahead * 60 + +aheadMinutes) : named * 60;
  const milliseconds = fraction ? Number(`.${fraction.slice(1)}e3`) : 0;
  return ((hours * 60 + +minutes - offset) * 60 + +seconds) * 1000 + milliseconds;
}

/** Midnight UTC of a date read in this order, or undefined if there is no such day. */
export function midnightOf(
  {
    date: [first, second, third] = [0, 0, 0],
    hasFullYear,
  }: Pick<WrittenTime, 'date' | 'hasFullYear'>,
  order: DateOrder,
): number | undefined {
  const written = order === 'ymd' ? first : third;
  const year = hasFullYear ? written : written + (written < 70 ? 2000 : 1900);
  const month = order === 'mdy' ? first : second;
  const day = order === 'ymd' ? third : order === 'dmy' ? first : second;
  if (month < 1 || month > 12 || day < 1) return undefined;
  // `Date.UTC` would add 1900 to a year below 100.
  const midnight = new Date(0);
  midnight.setUTCFullYear(year, month - 1, day);
  return midnight.getUTCDate() === day ? midnight.getTime() : undefined;
}
