// A reading's stated standard deviation: how it is given, and what is wrong with one.

import { show } from './errors.js';
import type { Rule } from './rules.js';

/** One entry for all coordinates, or one for each. A string names the column that holds it. */
export type Sigma = number | string | readonly (number | string)[];

/** Keeps realizations within the range of a coordinate. */
export const MAX_SIGMA = 1e100;

export function isDeviation(value: unknown): boolean {
  return typeof value === 'number' && value >= 0 && value <= MAX_SIGMA;
}

export function isColumnName(value: unknown): boolean {
  return typeof value === 'string' && value.trim() !== '';
}

/** The rule for one entry or an array of them. */
export function oneOrEach(must: string, holds: (entry: unknown) => boolean): Rule {
  return {
    must: `${must}, or an array with one for each coordinate`,
    holds: (sigma) => [sigma].flat().length > 0 && [sigma].flat().every(holds),
  };
}

export const SIGMA_NUMBERS = oneOrEach(`a number from 0 to ${MAX_SIGMA}`, isDeviation);
export const SIGMA = oneOrEach(
  `a number from 0 to ${MAX_SIGMA} or a column's name`,
  (entry) => isDeviation(entry) || isColumnName(entry),
);

/** The columns that `sigma` names, if any. */
export function sigmaColumns(sigma: unknown): string[] | undefined {
  const names = [sigma].flat().filter((entry) => typeof entry === 'string');
  return names.length > 0 ? names : undefined;
}

export function deviationFault(value: unknown): string | undefined {
  if (isDeviation(value)) return undefined;
  return `a standard deviation must be from 0 to ${MAX_SIGMA}, got ${show(value)}`;
}
