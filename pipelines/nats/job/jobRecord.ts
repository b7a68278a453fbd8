// The stored record of a job's settings, and its check on reading.

import * as v from 'valibot';
import { FormatError } from '../../../lib/model/errors.js';
import { count, tooNew } from './envelope.js';
import type { FullSettings } from './settings.js';

/** What a job is, as it is stored in JSON. It never changes. */
export interface JobRecord {
  readonly version: 1;
  /** Tells a job from an earlier one of the same name. */
  readonly id: string;
  readonly partitions: number;
  readonly settings: FullSettings;
}

const versioned = v.looseObject({ version: count });
const stored = v.object({
  version: v.literal(1),
  id: v.string(),
  partitions: v.pipe(count, v.minValue(1)),
  settings: v.looseObject({
    k: count,
    nodeSize: v.union([count, v.string()]),
    parse: v.looseObject({}),
    size: count,
    seed: count,
    variant: v.string(),
  }),
});

export function jobRecordFrom(text: string): JobRecord {
  let value: unknown;
  try {
    value = JSON.parse(text);
  } catch (cause) {
    throw new FormatError('it is not JSON', { cause });
  }
  if (v.is(versioned, value) && value.version > 1) throw tooNew(value.version);
  if (!v.is(stored, value)) throw new FormatError('it is corrupt');
  return value as JobRecord;
}
