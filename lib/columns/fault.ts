// Why a record gives no reading, and the words for it.

import { show } from '../model/errors.js';
import { option } from '../model/optionNames.js';

export class Fault {
  /** The further columns whose values are missing. */
  otherColumns?: string[];

  constructor(
    readonly cause: 'missing' | 'malformed',
    readonly reason: string,
    readonly column?: string,
  ) {}
}

/** Names the option that gets past a row, unless the reason names one. */
export function withRemedy(cause: Fault['cause'], reason: string): string {
  if (cause === 'missing') return `${reason}; without ${option('strict')}, such rows are skipped`;
  if (/; (?:give|see) /.test(reason)) return reason;
  const word = /^"([\p{L}#-][\p{L}#!/_-]*)" is not a number$/u.exec(reason)?.[1];
  const either = word ? `${option('missing', word)} or ` : '';
  return `${reason}; ${either}${option('skipBad')} skips such rows`;
}

export function missingAt(column: string, value: unknown): Fault {
  const shown = value === undefined || value === '' ? '' : ` (${show(value)})`;
  return new Fault('missing', `the value is missing${shown}`, column);
}
