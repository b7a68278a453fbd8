// Checks the arguments of public functions and the flags of the command.
import { ArgumentError, show } from './errors.js';
import { integer, ofType, oneOf, SEED, type Relation, type Rule } from './rules.js';

/** Checks arguments, and names the function in every refusal. Flags have no such `caller`. */
export class ArgumentCheck {
  constructor(private readonly caller?: string) {}

  rule(holds: boolean, name: string, rule: string, actual: unknown): void {
    if (!holds) this.refuse(`${name} must be ${rule}, got ${show(actual)}`);
  }

  value(name: string, value: unknown, rule: Rule): void {
    this.rule(rule.holds(value), name, rule.must, value);
  }

  /** An option that may be left out. */
  optional(name: string, value: unknown, rule: Rule): void {
    if (value !== undefined) this.value(name, value, rule);
  }

  integer(name: string, value: unknown, least: number, most?: number): void {
    this.value(name, value, integer(least, most));
  }

  /** Strictly between 0 and 1. */
  fraction(name: string, value: unknown): void {
    this.rule(typeof value === 'number' && value > 0 && value < 1, name, 'between 0 and 1', value);
  }

  /** An option that may be left out. */
  oneOf(name: string, value: unknown, choices: readonly unknown[]): void {
    this.optional(name, value, oneOf(choices));
  }

  /** An option that may be left out. */
  type(name: string, value: unknown, type: Parameters<typeof ofType>[0]): void {
    this.optional(name, value, ofType(type));
  }

  /** An option that may be left out. */
  seed(value: unknown): void {
    this.optional('seed', value, SEED);
  }

  /** A misspelled option would otherwise be ignored in silence. */
  options(options: unknown, known: readonly string[]): void {
    const isObject = typeof options === 'object' && options !== null && !Array.isArray(options);
    this.rule(isObject, 'options', 'an object', options);
    for (const name of Object.keys(options as object)) {
      this.rule(known.includes(name), 'an option', `one of ${known.join(', ')}`, name);
    }
  }

  /** Each option must have a rule, and keep it. */
  optionsBy(rules: Readonly<Record<string, Rule>>, options: object): void {
    this.options(options, Object.keys(rules));
    for (const [name, rule] of Object.entries(rules)) {
      this.optional(name, Reflect.get(options, name), rule);
    }
  }

  relations(
    relations: readonly Relation[],
    given: object,
    name = (option: string) => option,
  ): void {
    for (const relation of relations) {
      const fault = relation({ ...given }, name);
      if (fault) this.refuse(fault);
    }
  }

  private refuse(fault: string): never {
    throw new ArgumentError(this.caller === undefined ? fault : `${this.caller}: ${fault}`);
  }
}
