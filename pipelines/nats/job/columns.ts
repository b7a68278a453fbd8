// Compares an input's columns with a job's.

import { isPosition, listed } from '../../../lib/columns/schema.js';
import type { JobParseOptions } from './settings.js';

/** Why readings with the columns `found` cannot join a job that has `expected`, if they cannot. */
export function columnsFault(
  expected: readonly string[],
  found: readonly string[],
  { columns, geo }: JobParseOptions,
): string | undefined {
  const plain = (name: string): string => name.trim().toLowerCase();
  // Names matter only where they are all that says which column is which.
  const goesByName = !columns && !geo && !expected.every(isPosition) && !found.every(isPosition);
  const fits =
    found.length === expected.length &&
    (!goesByName || found.every((name, index) => plain(name) === plain(expected[index])));
  if (fits) return undefined;
  return `it has the columns ${listed(found)}, but the job has ${listed(expected)}`;
}
