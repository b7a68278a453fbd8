// The defaults and bounds of a job's options, which the commands' help also shows.

export const DEFAULT_PARTITIONS = 4;
export const MAX_PARTITIONS = 256;
export const DEFAULT_MAX_AGE = '7d';
export const DEFAULT_LEASE = '6s';
export const MIN_LEASE_MS = 500;
export const MAX_LEASE_MS = 300_000;
export const DEFAULT_COMMIT_EVERY = '2s';
/** A state's value is read back as base64, which must fit into a message of 1 MiB too. */
export const MAX_VALUE_BYTES = 0.75 * 2 ** 20;
/**
 * The values kept for each key of the state bucket. Servers up to 2.10.10 evict the oldest before
 * they find the account full and drop the new one, so a single value would be lost.
 */
export const STATE_HISTORY = 2;
/** The inputs that a partition remembers, to count none of them twice. */
export const REMEMBERED_SOURCES = 50_000;
