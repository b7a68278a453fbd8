// Tells the columns that keep a log in order (times, counters, ids) from its measurements.

import { looksNumeric } from '../values/numbers.js';
import { areQuantities } from '../values/quantities.js';
import type { MissingValues } from '../values/kinds.js';

const TIME_WORD =
  /\b(?:time|timestamp|datetime|ts|date|datum|zeit|epoch|unix|utc|millis|micros|uptime|elapsed|seconds|minutes|hours|days)\b/;
const EPOCH_WORD = /^t$|\b(?:at|created|updated|received|seen|dt)$/;
const COUNTER_WORD =
  /\b(?:no|nr|num|number|index|idx|row|line|record|sample|counter|count|frame|packet)$|^(?:#|n|i|unnamed 0)$/;
/** Names that leave no doubt, even where the counters of several devices interleave. */
const SERIAL_WORD = /\b(?:seq|seqno|sequence|fcnt|f cnt)(?: (?:no|nr|num|number))?$/;
const ID_WORD =
  /(?:\b|device|sensor|node|station|mote)(?:id|uid|eui|imei)$|^(?:station|device|node|mote|subject|location|serial)(?: (?:no|nr|number))?$/;
const CALENDAR = new Map([
  [/^(?:year|yyyy|yr)$/, [1800, 2200]],
  [/^(?:month|mo)$/, [1, 12]],
  [/^(?:day|dd|doy)$/, [1, 366]],
  [/^(?:hour|hh)$/, [0, 24]],
  [/^(?:minute|second)$/, [0, 60]],
]);
const DEVICE_WORD =
  /\b(?:device|dev|sensor|station|node|mote|tag|host|hostname|topic|mac|eui|imei|serial|site|room|machine|vehicle|meter|subject|id|deviceid|name)\b/;
/** Fewer values than this say nothing about a trend. */
const MIN_TREND = 3;

/** Such as "sensor id" for `data.sensorId`, and "time" for `Time (s)`. */
function wordsOf(name: string): string {
  return name
    .replace(/\s*[[(].*/, '')
    .replace(/^.*\.(?=[a-z_]{2})/i, '')
    .replace(/([a-z])([A-Z])/g, '$1 $2')
    .replace(/[^\p{L}\d#]+/gu, ' ')
    .trim()
    .toLowerCase();
}

/** Whether both its name and its first values mark a column as a time, a counter or an id. */
export function isBookkeeping(name: string, sample: () => readonly unknown[]): boolean {
  const words = wordsOf(name);
  const range = [...CALENDAR].find(([pattern]) => pattern.test(words))?.[1];
  const patterns = [TIME_WORD, EPOCH_WORD, COUNTER_WORD, SERIAL_WORD, ID_WORD];
  if (!range && !patterns.some((pattern) => pattern.test(words))) return false;
  const values = sample()
    .map((value) =>
      typeof value === 'number' ? value : parseFloat(String(value).replace(',', '.')),
    )
    .filter(Number.isFinite);
  if (values.length === 0) return false;
  const areWhole = values.every(Number.isInteger);
  const areDates = 2 * values.filter(isDate).length > values.length;
  if (range) return areWhole && values.every((value) => value >= range[0] && value <= range[1]);
  if (SERIAL_WORD.test(words) || ID_WORD.test(words)) return areWhole;
  if (TIME_WORD.test(words)) return areDates || keepsDirection(values);
  if (EPOCH_WORD.test(words)) return areDates;
  // A feed may have only one row, so the name decides. But NO is a gas, and a count a measurement.
  if (values.length < MIN_TREND)
    return areWhole && name !== 'NO' && /^(?:no|nr|index|idx|row|record|#)$/.test(words);
  const steps = stepsOf(values);
  return (
    areWhole &&
    [1, -1].some((by) => steps.filter((step) => step === by).length >= 0.8 * steps.length)
  );
}

/** Since 1970 in any unit, or written as 20240314. */
function isDate(value: number): boolean {
  return value >= 9e8 || /^(?:19|20)\d\d(?:0\d|1[0-2])[0-3]\d$/.test(String(value));
}

/** The change from each value to the next. */
export function stepsOf(values: readonly number[]): number[] {
  return values.slice(1).map((value, at) => value - values[at]);
}

/** Whether values mostly rise or mostly fall, as a clock does. A few must also have even steps. */
function keepsDirection(values: readonly number[]): boolean {
  const steps = stepsOf(values).filter((step) => step !== 0);
  if (steps.length < MIN_TREND - 1) return false;
  if (steps.length < 8) return steps.every((step) => Math.abs(step / steps[0] - 1) < 0.1);
  const rises = steps.filter((step) => step > 0).length;
  return Math.max(rises, steps.length - rises) >= 0.9 * steps.length;
}

/** Whether a column that is not mostly bare numbers holds a measurement all the same. */
export function holdsMeasurements(sample: readonly unknown[], missing: MissingValues): boolean {
  const texts = sample
    .map((value) => String(value ?? '').trim())
    .filter((text) => !missing.has(text));
  const numbers = new Set(texts.filter(looksNumeric));
  const words = new Set(texts.filter((text) => !numbers.has(text)));
  // A sensor that was off at first repeats a word or two, such as "offline".
  const varies = numbers.size >= 5 || [...numbers].some((number) => /^-?\d+[.,]\d+$/.test(number));
  const wasOff =
    words.size > 0 &&
    words.size <= 2 &&
    numbers.size > 1 &&
    varies &&
    ![...words].some((word) => /\d/.test(word));
  return wasOff || areQuantities(texts);
}

/** Whether a few labels come again and again, and hardly ever twice in a row. */
export function takesTurns(sample: readonly unknown[]): boolean {
  const changes = sample.filter((value, at) => value !== sample[at - 1]).length;
  return 2 * new Set(sample).size <= sample.length && changes >= 0.9 * sample.length;
}

/** How surely a column names devices: 2 if some take turns in it, 1 by its name alone, else 0. */
export function deviceEvidence(name: string, sample: () => readonly unknown[]): number {
  if (!DEVICE_WORD.test(wordsOf(name)) && !/^\d+$/.test(name)) return 0;
  const values = sample().map(String);
  const distinct = new Set(values).size;
  if (values.some((value) => /^-?\d+[.,]\d+$/.test(value))) return 0;
  if (distinct > 1 && distinct < values.length) return 2;
  const isCounter = values.length > 1 && values.every((value, at) => +value === +values[0] + at);
  return /^\d+$/.test(name) || isCounter ? 0 : 1;
}
