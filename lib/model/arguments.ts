import { ArgumentError, show } from './errors.js';

/** Checks the arguments of one function, and names it in every refusal. */
export class ArgumentCheck {
  constructor(private readonly caller: string) {}

  rule(holds: boolean, name: string, rule: string, actual: unknown): void {
    if (holds) return;
    throw new ArgumentError(`${this.caller}: ${name} must be ${rule}, got ${show(actual)}`);
  }

  integer(name: string, value: unknown, least: number, most = Number.MAX_SAFE_INTEGER): void {
    const range =
      most === Number.MAX_SAFE_INTEGER ? `of at least ${least}` : `from ${least} to ${most}`;
    const holds = Number.isInteger(value) && Number(value) >= least && Number(value) <= most;
    this.rule(holds, name, `an integer ${range}`, value);
  }

  /** Strictly between 0 and 1. */
  fraction(name: string, value: unknown): void {
    this.rule(typeof value === 'number' && value > 0 && value < 1, name, 'between 0 and 1', value);
  }

  /** An option that may be left out. */
  oneOf(name: string, value: unknown, choices: readonly unknown[]): void {
    const holds = value === undefined || choices.includes(value);
    this.rule(holds, name, `one of ${choices.map(show).join(', ')}`, value);
  }

  /** An option that may be left out. */
  type(name: string, value: unknown, type: 'boolean' | 'string' | 'function' | 'object'): void {
    const holds = value === undefined || (typeof value === type && value !== null);
    this.rule(holds, name, `${type === 'object' ? 'an' : 'a'} ${type}`, value);
  }

  /** An option that may be left out. */
  seed(value: unknown): void {
    if (value !== undefined) this.integer('seed', value, 0, 2 ** 32 - 1);
  }

  /** A misspelled option would otherwise be ignored in silence. */
  options(options: unknown, known: readonly string[]): void {
    const isObject = typeof options === 'object' && options !== null && !Array.isArray(options);
    this.rule(isObject, 'options', 'an object', options);
    for (const name of Object.keys(options as object)) {
      this.rule(known.includes(name), 'an option', `one of ${known.join(', ')}`, name);
    }
  }
}
