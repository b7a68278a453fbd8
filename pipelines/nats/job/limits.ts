// The defaults and bounds of a job's options, which the commands' help also shows.

export const DEFAULT_PARTITIONS = 4;
export const MAX_PARTITIONS = 256;
export const DEFAULT_MAX_AGE = '7d';
export const DEFAULT_LEASE = '6s';
export const MIN_LEASE_MS = 500;
export const MAX_LEASE_MS = 300_000;
export const DEFAULT_COMMIT_EVERY = '2s';
/** The inputs that a partition remembers, to count none of them twice. */
export const REMEMBERED_SOURCES = 50_000;
