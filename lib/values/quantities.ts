// Reads numbers that have a unit or a label around them, such as "21.5 °C" and "T=21.5".

import { looksNumeric } from './numbers.js';

/** A number with text around it. */
export interface Quantity {
  /** Still as text, since its decimal mark depends on the source. */
  readonly number: string;
  /** The label with an equals sign, if there is one, and then the unit. */
  readonly unit: string;
  /** False where it could well be a name, as 12B and "3 north" could. */
  readonly isSure: boolean;
}

const LABEL = String.raw`(?:(\p{L}[\p{L}\d_.]{0,30}) ?[=:] *)?`;
const NUMBER = String.raw`([-+−–]?(?:\d{1,3}(?:[ '’]\d{3})+(?:[.,]\d+)?|(?:\d[\d.,]*)?\d(?:[eE][-+]?\d+)?|\.\d+))`;
const UNIT = String.raw`((?:[°%‰$€£¥] ?|deg(?:rees)? |[*/]?\p{L})[\p{L}\d°%/^·*()]{0,11})?`;
/** What may follow a unit's first word, as in "V DC", "N m", "m s-1", "% r.H." and "lbs.". */
const UNIT_REST = String.raw`((?: (?:[AD]C|RMS|rms|H2O|CO2|[mh]|\p{L}{1,3}[-−]\d))*|(?<=% ?r)\.[HF]\.|\.-%|(?<=lbs?|in|ft|oz)\.)`;
const QUANTITY = new RegExp(`^${LABEL}([$€£¥] ?)?${NUMBER} *${UNIT}${UNIT_REST}$`, 'u');
const MAX_LENGTH = 80;

const POWERS: Record<string, number> = {
  n: -9,
  μ: -6,
  u: -6,
  m: -3,
  c: -2,
  h: 2,
  k: 3,
  M: 6,
  G: 9,
};
const PREFIXED =
  /^([nμumchkMG]?)(Wh?|VAr?|var|V|Ah?|Hz|Pa|bar|m(?:\/s)?|g(?:\/m3)?|s|[lL]|Ω|J|N|lx)$/;
const SECONDS = new Map(
  Object.entries({
    sec: 1,
    min: 60,
    mins: 60,
    h: 3600,
    hour: 3600,
    hours: 3600,
    day: 86400,
    days: 86400,
  }),
);
const SPELLINGS = new Map(
  Object.entries({
    C: '°C',
    oC: '°C',
    '*C': '°C',
    degC: '°C',
    F: '°F',
    oF: '°F',
    '*F': '°F',
    degF: '°F',
    lux: 'lx',
    percent: '%',
    degreesC: '°C',
    degreesF: '°F',
  }),
);
const OTHER_UNITS =
  /[°%‰$€£¥/]|^(?:K|dB\w?|pp[mbt]|rpm|bpm|psi|mph|kph|kn|kt|ft|in|mmHg|inHg|deg|degrees|rad|[kKMGT]i?B)$/;
const UNIT_WITH_DIGITS = /^(?:[cmk]?m|ft)[23]$|H2O$|[/^]/;
const PASCALS_IN_A_BAR = 1e5;

/** Undefined for a bare number, and for any other text. */
export function quantityOf(text: string): Quantity | undefined {
  if (text.length > MAX_LENGTH || !/\d/.test(text) || looksNumeric(text)) return undefined;
  const match = QUANTITY.exec(text.normalize('NFKC').replace(/^'(?=[-+])/, ''));
  if (!match) return undefined;
  const [, label, currency = '', grouped, suffix = '', rest] = match;
  const number = grouped.replace(/[ '’]/g, '');
  if (!looksNumeric(number)) return undefined;
  const written = (currency + suffix).replaceAll(' ', '');
  const first = SPELLINGS.get(written) ?? written;
  // 0x10 and 3f2a are no amounts.
  if ((!label && !first) || (/\d/.test(first) && !UNIT_WITH_DIGITS.test(first))) return undefined;
  const unit = first + rest.replaceAll(' ', '').replaceAll('−', '-');
  const isKnown =
    [OTHER_UNITS, PREFIXED, UNIT_WITH_DIGITS].some((pattern) => pattern.test(first)) ||
    SECONDS.has(first);
  const hasFraction = /[.,]/.test(number);
  const isNameLike = /^\d+\p{L}$/u.test(text);
  const isSure = label !== undefined || (isKnown ? !isNameLike : hasFraction && /\s/.test(text));
  return { number, unit: label ? `${label}=${unit}` : unit, isSure };
}

/** What a unit measures, and how many of the base unit it is. */
export function baseOf(unit: string): { base: string; size: number } {
  const label = unit.slice(0, unit.indexOf('=') + 1);
  const name = unit.slice(label.length);
  const seconds = SECONDS.get(name);
  if (seconds) return { base: `${label}s`, size: seconds };
  const [, prefix = '', base = name] = PREFIXED.exec(name) ?? [];
  const size = 10 ** (POWERS[prefix] ?? 0);
  if (base === 'bar') return { base: `${label}Pa`, size: size * PASCALS_IN_A_BAR };
  return { base: label + base.replace(/^L$/, 'l'), size };
}

/** Undefined unless the units differ only by a factor, as W and kW do. */
export function converted(value: number, from: string, to: string): number | undefined {
  if (from === to) return value;
  const [source, target] = [baseOf(from), baseOf(to)];
  if (source.base !== target.base) return undefined;
  // Rounded, so that 1.1 kW is 1100 W and not 1100.0000000000002.
  return Number(((value * source.size) / target.size).toPrecision(15));
}

/** Whether most of a column's texts, none of them missing, are numbers with or without a unit. */
export function areQuantities(texts: readonly string[]): boolean {
  const quantities = texts.flatMap((text) => quantityOf(text) ?? []);
  if (quantities.length === 0) return false;
  const sure = quantities.filter(({ isSure }) => isSure).length;
  if (2 * sure > texts.length) return true;
  // One suffix on changing numbers is a unit, even if it is none that we know.
  const alike = quantities.filter(({ unit }) => unit === quantities.at(-1)?.unit);
  const numbers = new Set(alike.map(({ number }) => number));
  const isOrdinalOrCode = /^(?:st|nd|rd|th|G)$/.test(alike[0].unit);
  return (
    alike.length >= Math.max(2, 0.9 * (texts.length - 1)) && numbers.size > 1 && !isOrdinalOrCode
  );
}
