// The rules for keys, ids, times and positions that depend on nothing but their fields.

import { show } from '../model/errors.js';
import { MAX_KEY_LENGTH } from '../model/inputLimits.js';
import { Fault, missingAt } from './fault.js';

/** A key or a node id. */
export function readLabel(found: unknown, column: string): string | Fault {
  const value = found ?? '';
  if (typeof value === 'string' && isPlainLabel(value)) return value;
  if (typeof value === 'object') {
    return new Fault('malformed', `${show(value)} cannot be a key or an id`, column);
  }
  if (typeof value === 'number' && Math.abs(value) > Number.MAX_SAFE_INTEGER) {
    return new Fault('malformed', 'an id with so many digits must be a string', column);
  }
  const text = String(value).trim();
  if (text === '') return missingAt(column, text);
  if (text.length <= MAX_KEY_LENGTH) return text.normalize();
  const reason = `a key or an id has at most ${MAX_KEY_LENGTH} characters`;
  return new Fault('malformed', reason, column);
}

/** Whether a label needs neither trimming nor Unicode normalization. */
function isPlainLabel(text: string): boolean {
  for (let at = 0; at < text.length; at++) {
    const code = text.charCodeAt(at);
    if (code <= 32 || code > 126) return false;
  }
  return text.length > 0 && text.length <= MAX_KEY_LENGTH;
}

/** The value of one time column, of a date and a time, or of year, month, day, hour and so on. */
export function timeValue(values: readonly unknown[], indexes: readonly number[]): unknown {
  const first = values[indexes[0]];
  if (indexes.length === 1) return typeof first === 'string' ? first.trim() : first;
  const parts = indexes.map((index) => {
    const part = values[index];
    return (typeof part === 'string' ? part : show(part)).replaceAll('"', '').trim();
  });
  if (parts.length < 3 || !/^\d{4}$/.test(parts[0])) return parts.join(' ');
  const clock = parts.slice(3).map((part) => part.replace(/^\d(?!\d)/, '0$&'));
  return `${parts.slice(0, 3).join('-')} ${clock.join(':')}`.trim();
}

export function globeFault(
  latitude: number,
  longitude: number,
  columns: readonly string[],
): Fault | undefined {
  if (Math.abs(latitude) > 90) {
    return new Fault('malformed', `a latitude must be from -90 to 90, got ${latitude}`, columns[0]);
  }
  if (longitude >= -180 && longitude <= 360) return undefined;
  const reason = `a longitude must be from -180 to 360, got ${longitude}`;
  return new Fault('malformed', reason, columns[1]);
}
