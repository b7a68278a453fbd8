// Rounds the error of an estimated cost for people.
import type { Clustering } from '../model/clustering.js';

/** Joining equal nodes leaves an error of mere rounding, far below the digits that are shown. */
const NEGLIGIBLE = 1e-9;

/** Two digits. 0 for an exact cost, and undefined for an estimate whose error is not known. */
export function shownError({ cost, costError }: Clustering): number | undefined {
  return costError && (costError > NEGLIGIBLE * cost ? Number(costError.toPrecision(2)) : 0);
}
