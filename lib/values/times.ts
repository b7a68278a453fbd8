// Reads a stream's times, and learns their unit and the order of day and month.

import { show } from '../model/errors.js';
import { option } from '../model/optionNames.js';
import { DATE_ORDERS, midnightOf, writtenTime, type DateOrder, type WrittenTime } from './dates.js';
import { KnownHour } from './knownHour.js';

export const TIME_UNITS = ['s', 'ms', 'us', 'ns', 'ticks', 'days'] as const;
export type TimeUnit = (typeof TIME_UNITS)[number];

/** What a stream has shown of how it writes times. */
interface TimeStyle {
  /** The orders of day, month and year that all its dates allow. */
  orders: DateOrder[];
  /** `epoch`: dates of our time, whose size tells their unit. `digits`: as in 20240301120000. */
  unit: TimeUnit | 'epoch' | 'digits' | null;
  /** The last number that was read by a guessed unit. */
  last?: number;
}

const NUMBER = /^[+-]?\d+(?:[.,]\d+)?(?:[eE][+-]?\d+)?$/;
/** ISO 8601, and what databases export in its place. */
const FULL_ISO =
  /^\d{4}([-/])\d\d\1\d\d[T ]\d\d:\d\d:\d\d(?:\.\d{1,9})?(?:Z| UTC|[+-]\d\d(?::?\d\d)?)?$/;
const DIGITS = /^((?:19|20)\d\d)(0[1-9]|1[0-2])([0-3]\d)((?:(?:[01]\d|2[0-4])(?:[0-5]\d){0,2})?)$/;
/** .NET counts ticks of 100 ns from the year 1. */
const TICKS_AT_1970 = 621355968e9;
/** Spreadsheets count days from the end of 1899. */
const DAYS_AT_1970 = 25569;
const DAYS_AT_2100 = 73051;
const YEAR_2010 = Date.UTC(2010, 0);
const EPOCH_UNITS = ['s', 'ms', 'us', 'ns'] as const;
const UNIT_NAMES = { s: 'seconds', ns: 'nanoseconds' };

function toMilliseconds(value: number, unit: TimeUnit): number {
  if (unit === 'ticks') return (value - TICKS_AT_1970) / 1e4;
  if (unit === 'days') {
    // Seven decimals of a day miss a full second by up to 5 ms, which may be in the window before.
    const time = (value - DAYS_AT_1970) * 864e5;
    const second = Math.round(time / 1e3) * 1e3;
    return Math.abs(time - second) < 10 ? second : Math.round(time);
  }
  return unit === 's' ? value * 1e3 : value / (unit === 'ms' ? 1 : unit === 'us' ? 1e3 : 1e6);
}

/** The unit in which a number is a date from 1973 to 2103, if there is one. */
export function epochUnit(value: number): TimeUnit | undefined {
  if (value > 6.22e17 && value < 6.63e17) return 'ticks';
  for (const unit of EPOCH_UNITS) {
    const time = toMilliseconds(value, unit);
    if (time >= 1e11 && time < 4.2e12) return unit;
  }
  return undefined;
}

/** Reads event times, the same in every time zone. */
export class TimeReader {
  style: TimeStyle;
  /** How the last time was written, which tells the scanner what to expect. */
  spelling: 'iso' | 'number' | 'other' = 'iso';
  private hasLeapt = false;
  /** The hour of the last time read. It is forgotten whenever `style` may change. */
  private hour: KnownHour | undefined;

  constructor(
    private readonly options: { readonly dateOrder?: DateOrder; readonly timeUnit?: TimeUnit },
    private readonly note: (text: string) => void,
  ) {
    const { dateOrder, timeUnit = null } = options;
    this.style = { orders: dateOrder ? [dateOrder] : [...DATE_ORDERS], unit: timeUnit };
  }

  /** An option that was given overrules what an earlier run had guessed. */
  restore(saved: TimeStyle): void {
    const { dateOrder, timeUnit = saved.unit } = this.options;
    this.style = { ...saved, orders: dateOrder ? [dateOrder] : saved.orders, unit: timeUnit };
  }

  /** Milliseconds since 1970 UTC, or why the value is no time. */
  read(value: unknown): number | string {
    const known = typeof value === 'string' ? this.hour?.read(value) : undefined;
    if (known !== undefined) return known;
    this.hour = undefined;
    const time = this.readValue(value);
    if (typeof time === 'string') return time;
    const isNumber = typeof value !== 'string' || NUMBER.test(value);
    this.spelling = isNumber ? 'number' : FULL_ISO.test(value) ? 'iso' : 'other';
    return time;
  }

  private readValue(value: unknown): number | string {
    if (typeof value === 'number') return this.readNumber(value);
    if (typeof value !== 'string') return `${show(value)} is not a time`;
    if (NUMBER.test(value)) return this.readNumber(Number(value.replace(',', '.')));
    const written = writtenTime(value);
    if (!written) return `${show(value)} is not a time; ISO 8601 and epoch numbers always work`;
    if (!written.date) return written.clock;
    const midnights = this.midnights(written);
    if (midnights.length === 0) {
      const hint =
        written.orders.length > 1 ? ` in the order in use; see ${option('dateOrder')}` : '';
      return `${show(value)} is not a date${hint}`;
    }
    if (midnights.every((midnight) => midnight === midnights[0])) {
      this.hour = KnownHour.of(value, midnights[0], written);
      return midnights[0] + written.clock;
    }
    const choices = this.ordersOf(written, true).map((order) => option('dateOrder', order));
    return `the order of day and month in ${show(value)} is ambiguous; give ${choices.join(' or ')}`;
  }

  /** Learns the order of day and month from times ahead. Gives false if it stays in doubt. */
  preview(texts: readonly string[]): boolean {
    this.hour = undefined;
    // Seconds since 1970 will look like 2024031410 now and then in the 2030s, but not for long.
    const long = texts.filter((text) => /^\d{10}$/.test(text));
    if (
      2 * long.filter((text) => !DIGITS.test(text)).length > long.length &&
      epochUnit(Number(texts[0]))
    )
      this.style.unit ??= 'epoch';
    const dates = texts
      .flatMap((text) => (FULL_ISO.test(text) ? [] : (writtenTime(text) ?? [])))
      .filter(({ date }) => date);
    for (const date of dates) this.midnights(date);
    return dates.every((date) => new Set(this.midnights(date)).size <= 1);
  }

  /** An order that is declared may also be one that is unusual for the spelling. */
  private ordersOf(
    written: WrittenTime,
    isDeclared = Boolean(this.options.dateOrder),
  ): DateOrder[] {
    const { date, orders } = written;
    const allowed = isDeclared && date?.every((part) => part < 100) ? DATE_ORDERS : orders;
    return allowed.filter(
      (order) =>
        (this.style.orders.includes(order) ||
          !(orders.includes(order) || this.options.dateOrder)) &&
        date &&
        midnightOf(written, order) !== undefined,
    );
  }

  private midnights(written: WrittenTime): number[] {
    const isOpen = written.orders.length > 1;
    const orders = isOpen ? this.ordersOf(written) : written.orders;
    if (isOpen && orders.length > 0) this.style.orders = [...orders];
    const midnights: number[] = [];
    for (const order of written.isDotted ? orders.slice(0, 1) : orders) {
      const midnight = midnightOf(written, order);
      if (midnight !== undefined) midnights.push(midnight);
    }
    return midnights;
  }

  private readNumber(value: number): number | string {
    if (!(Math.abs(value) < 1e20)) return `${show(value)} is not a time`;
    const unit = (this.style.unit ??= this.guessUnit(value));
    if (!this.options.timeUnit) {
      const fitsGuess = unit === 'epoch' || (unit === 'digits' && DIGITS.test(String(value)));
      const dated = fitsGuess ? undefined : this.unitAfterLeap(value, unit);
      if (dated) return toMilliseconds(value, dated);
      this.style.last = value;
    }
    if (unit === 'epoch') return toMilliseconds(value, epochUnit(value) ?? 's');
    if (unit !== 'digits') return toMilliseconds(value, unit);
    const match = DIGITS.exec(String(value));
    if (!match) return `${value} is not a date like those before it; see ${option('timeUnit')}`;
    return this.readValue(`${match[1]}-${match[2]}-${match[3]} ${match[4] || '00'}`);
  }

  /**
   * A date of our time that is nothing like the number before it is read as that date, since the
   * guess may rest on an uptime. A counter that just grows so large keeps its unit.
   */
  private unitAfterLeap(value: number, guessed: TimeUnit | 'digits'): TimeUnit | undefined {
    const { last = 0 } = this.style;
    if (value < 10 * last && 10 * value > last) return undefined;
    const unit = epochUnit(value);
    if (!unit || unit === guessed || toMilliseconds(value, unit) < YEAR_2010) return undefined;
    if (!this.hasLeapt) this.note(`reading times such as ${value} as dates, unlike those before`);
    this.hasLeapt = true;
    return unit;
  }

  private guessUnit(first: number): NonNullable<TimeStyle['unit']> {
    if (DIGITS.test(String(first))) {
      this.note(
        `reading times such as ${first} as year, month, day; ${option('timeUnit')} says otherwise`,
      );
      return 'digits';
    }
    if (epochUnit(first)) return 'epoch';
    // Counters since a device was started: large ones are nearly always nanoseconds.
    const unit = Math.abs(first) < 1e11 ? 's' : 'ns';
    const otherwise =
      first > DAYS_AT_1970 && first < DAYS_AT_2100
        ? `if they are a spreadsheet's dates, give ${option('timeUnit', 'days')}`
        : `${option('timeUnit')} says otherwise`;
    this.note(`reading times such as ${first} as ${UNIT_NAMES[unit]}; ${otherwise}`);
    return unit;
  }
}
