// The limits on values and arguments.

/** Squares of coordinates, summed over all columns, must stay finite. */
export const MAX_COORDINATE = 1e150;
/** Weights times distances, summed over a stream, must stay finite. */
export const MAX_WEIGHT = 1e100;
/** A sample carries the mass of many nodes. */
export const MAX_SAMPLE_MASS = 1e130;
export const MAX_REALIZATIONS = 1_000_000;
export const MAX_K = 10_000;
export const MAX_SUMMARY_SIZE = 10_000_000;
