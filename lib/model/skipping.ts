// Describes a skipped row for `onSkip`.
import { DataError, type Place } from './errors.js';
import type { Skipped } from './reading.js';

export type SkipPlace = Place & Pick<Skipped, 'otherColumns'>;

/** The record of one skipped row, worded as its error would have been. */
export function skippedFor(cause: Skipped['cause'], reason: string, place: SkipPlace): Skipped {
  const { source, line, item, column, otherColumns } = place;
  return {
    cause,
    count: 1,
    // Worded only on demand: an error is slow to make, and most skipped rows are only counted.
    get message() {
      return new DataError(reason, place).message;
    },
    source,
    line,
    item,
    column,
    otherColumns,
  };
}
