// Opens JSON that is written inside a string, as brokers' dumps and gateways wrap their payloads.

import { MAX_JSON_DEPTH } from '../../model/inputLimits.js';
import { mayBeTooDeep, parsedJson } from './splitter.js';

const STARTS_AS_JSON = /^\s*(?:\{\s*"|\[\s*[-\d[{])/;

/** The object or array that a string holds, or else the value itself. */
export function opened(value: unknown): unknown {
  if (typeof value !== 'string' || !STARTS_AS_JSON.test(value)) return value;
  const inner = parsedJson(value);
  return inner === undefined || (mayBeTooDeep(value) && isTooDeep(inner, 0)) ? value : inner;
}

function isTooDeep(value: unknown, depth: number): boolean {
  if (typeof value !== 'object' || value === null) return false;
  return depth > MAX_JSON_DEPTH || Object.values(value).some((one) => isTooDeep(one, depth + 1));
}

/** The fields inside a record's strings, by their paths. */
export function embeddedFields(record: object, prefix = ''): [string, unknown][] {
  return Object.entries(record).flatMap(([name, value]): [string, unknown][] => {
    if (typeof value === 'object' && value !== null) {
      return Array.isArray(value) ? [] : embeddedFields(value, `${prefix}${name}.`);
    }
    const inner = opened(value);
    if (inner === value) return [];
    return Object.entries(inner as object).map(([key, one]) => [`${prefix}${name}.${key}`, one]);
  });
}
