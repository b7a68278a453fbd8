/** How options and their values are written on the command line. */
import { shellWord } from '../../lib/columns/schema.js';
import { splitFields } from '../../lib/formats/delimited/fields.js';
import type { OptionSpelling } from '../../lib/model/optionNames.js';
import { parseDuration } from '../../lib/values/duration.js';

/** Words for characters that are awkward in a shell. Messages use a character's first word. */
const CHARACTER_WORDS = new Map([
  ['comma', ','],
  ['semicolon', ';'],
  ['tab', '\t'],
  ['\\t', '\t'],
  ['bar', '|'],
  ['pipe', '|'],
  ['space', ' '],
  ['point', '.'],
  ['dot', '.'],
  ['none', ''],
]);

/** Such as `--skip-lines`, `--decimal comma` or `--no-header`, ready to paste into a shell. */
export const asFlag: OptionSpelling = (name, value) => {
  const words = name.replace(/[A-Z]/g, '-$&').toLowerCase();
  if (typeof value !== 'string') return value === false ? `--no-${words}` : `--${words}`;
  const word = [...CHARACTER_WORDS].find(([, character]) => character === value)?.[0];
  return `--${words} ${word ?? shellWord(value)}`;
};

export function readCharacter(text: string): string {
  return CHARACTER_WORDS.get(text) ?? text;
}

export function readList(text: string): string[] {
  return splitFields(text, ',', '"') ?? [text];
}

export function readNumber(text: string): number {
  return text.trim() === '' ? NaN : Number(text);
}

/** What reads as a number is one, and anything else names a column. */
export function readSigma(text: string): (number | string)[] {
  return readList(text).map((entry) => (Number.isNaN(readNumber(entry)) ? entry : Number(entry)));
}

/** A fraction, or a percentage. Rounding gives 0.07% the very bits of 0.0007. */
export function readShare(text: string): number {
  const percent = /^(.*?)\s*%$/.exec(text.trim())?.[1];
  return percent === undefined
    ? readNumber(text)
    : Number((readNumber(percent) / 100).toPrecision(15));
}

/** A duration stays text, and a count of nodes becomes a number. */
export function readSpan(text: string): string | number {
  return parseDuration(text) ? text : Number(text);
}
