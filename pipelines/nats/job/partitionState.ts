// The stored form of what a worker commits for one partition.

import * as v from 'valibot';
import { bytes, count, unwrap, wrap } from './envelope.js';

const stored = v.object({
  /** The id of the job. */
  job: v.string(),
  /** The sequence number of the last message that the checkpoint holds. */
  position: count,
  /** No counted message has a later timestamp. See `Bookmark`. */
  readUntil: v.optional(count),
  /** How often the log began anew or lost its end. */
  resets: v.optional(count),
  /** The messages that were gone before they were read. */
  lost: count,
  rows: count,
  skipped: count,
  duplicates: count,
  /** The length of the checkpoint. */
  size: count,
  /** The operators' state, or the name of the object that holds it. */
  checkpoint: v.union([bytes, v.string()]),
});

/** The state and its position in the log are one value, so that they are committed together. */
export type PartitionState = Readonly<v.InferOutput<typeof stored>>;

export function stateToBytes(state: PartitionState): Uint8Array {
  return wrap('state', state);
}

export function stateFromBytes(data: Uint8Array): PartitionState {
  return unwrap('state', data, stored);
}
