import { ArgumentError, show } from '../../lib/model/errors.js';

/** The flag that commander hands over under this name, such as `--node-size` for `nodeSize`. */
export function flagName(name: string): string {
  return `--${name.replace(/[A-Z]/g, '-$&').toLowerCase()}`;
}

export function integerFlag(flag: string, text: string, least: number, most: number): number {
  const value = text.trim() === '' ? NaN : Number(text);
  if (Number.isInteger(value) && value >= least && value <= most) return value;
  throw new ArgumentError(`${flag} must be an integer from ${least} to ${most}, got ${show(text)}`);
}
