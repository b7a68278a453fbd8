import { DataError, type Place } from '../errors.js';
import type { Skipped } from './reading.js';

/** The record of one skipped row, worded as its error would have been. */
export function skippedFor(cause: Skipped['cause'], reason: string, place: Place): Skipped {
  const { message, source, line, item, column } = new DataError(reason, place);
  return { cause, count: 1, message, source, line, item, column };
}
