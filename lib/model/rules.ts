/** What options must be, as data, so that one rule checks both an option in code and its flag. */
import { show } from './errors.js';

/** What one value must be. */
export interface Rule {
  /** Completes "… must be". */
  readonly must: string;
  readonly holds: (value: unknown) => boolean;
}

/** A rule for every one of the options. Any option may be left out. */
export type Rules<Options> = { readonly [Name in keyof Options]-?: Rule };

/** A rule between options. Says what is wrong, if anything, and writes each option with `name`. */
export type Relation = (
  given: Readonly<Record<string, unknown>>,
  name: (option: string) => string,
) => string | false;

export function integer(least: number, most = Number.MAX_SAFE_INTEGER): Rule {
  const isOpen = most >= Number.MAX_SAFE_INTEGER;
  return {
    must: `an integer ${isOpen ? `of at least ${least}` : `from ${least} to ${most}`}`,
    holds: (value) => Number.isInteger(value) && Number(value) >= least && Number(value) <= most,
  };
}

export function oneOf(choices: readonly unknown[]): Rule {
  return {
    must: `one of ${choices.map(show).join(', ')}`,
    holds: (value) => choices.includes(value),
  };
}

export function ofType(type: 'boolean' | 'string' | 'function' | 'object'): Rule {
  return {
    must: `${type === 'object' ? 'an' : 'a'} ${type}`,
    holds: (value) => typeof value === type && value !== null,
  };
}

export function either(one: Rule, other: Rule): Rule {
  return {
    must: `${one.must}, or ${other.must}`,
    holds: (value) => one.holds(value) || other.holds(value),
  };
}

export function isPositive(value: unknown): boolean {
  return typeof value === 'number' && value > 0 && value < Infinity;
}

export const SEED = integer(0, 2 ** 32 - 1);

const isSet = (value: unknown): boolean => value !== undefined && value !== false;

export function conflict(one: string, other: string): Relation {
  return (given, name) =>
    isSet(given[one]) &&
    isSet(given[other]) &&
    `${name(one)} and ${name(other)} cannot be used together`;
}

export function needs(one: string, needed: string): Relation {
  return (given, name) =>
    isSet(given[one]) && !isSet(given[needed]) && `${name(one)} needs ${name(needed)}`;
}

/** Those of the options that have one of these names, in the order of the names. */
export function pick<Options extends object>(
  options: Options,
  names: readonly string[],
): Partial<Options> {
  const present = names.filter((name) => name in options);
  return Object.fromEntries(
    present.map((name) => [name, Reflect.get(options, name)]),
  ) as Partial<Options>;
}
