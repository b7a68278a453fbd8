/** Reads one flag's text, and names the flag if the text breaks its rule. */
import { ArgumentCheck } from '../../lib/model/arguments.js';
import { DEFAULT_SEED } from '../../lib/model/random.js';
import { integer, SEED, type Rule } from '../../lib/model/rules.js';
import { readNumber } from '../settings/flagSpelling.js';
import { K } from '../settings/settings.js';

export function flagValue<Value>(
  flag: string,
  text: string,
  rule: Rule,
  read: (text: string) => Value,
): Value {
  const value = read(text);
  new ArgumentCheck().rule(rule.holds(value), flag, rule.must, text);
  return value;
}

export function integerFlag(flag: string, text: string, least: number, most: number): number {
  return flagValue(flag, text, integer(least, most), readNumber);
}

export function kFlag(text: string): number {
  return flagValue('-k', text, K, readNumber);
}

export function seedFlag(text: string | undefined): number {
  return text === undefined ? DEFAULT_SEED : flagValue('--seed', text, SEED, readNumber);
}

/** Commander's parser for a flag that may be repeated: it collects the texts in order. */
export function collected(text: string, earlier: string[] = []): string[] {
  return [...earlier, text];
}
