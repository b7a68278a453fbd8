// Tells when the data has changed so much that a short search from the last centers may fall behind.
import { frameFor, pointIn, type Frame } from '../geometry/frame.js';
import type { Clustering } from '../model/clustering.js';

/** The share of the cost that may come, go or pass between clusters before a full search is due. */
const MAX_CHANGE = 0.08;

/** A cluster in the coordinates of a frame. */
export interface Place {
  readonly point: Float64Array;
  /** The mean distance of its nodes. */
  readonly radius: number;
  /** Its cost for each unit of the whole clustering's mass. */
  readonly cost: number;
}

export function placesOf({ centers, costs, weights }: Clustering, frame: Frame): Place[] {
  const mass = weights.reduce((sum, weight) => sum + weight);
  return centers.map((center, index) => ({
    point: pointIn(frame, center),
    radius: costs[index] / weights[index] / frame.unit,
    cost: costs[index] / mass,
  }));
}

export function gapBetween(a: Float64Array, b: Float64Array): number {
  let squares = 0;
  for (let at = 0; at < a.length; at++) squares += (a[at] - b[at]) ** 2;
  return Math.sqrt(squares);
}

/** Compares cluster by cluster. One that has moved by more than its radius counts in full. */
export function hasChanged(before: Clustering, now: Clustering): boolean {
  const frame = frameFor(now, now.centers[0].length, []);
  const former = placesOf(before, frame);
  const unmatched = former.map(({ cost }) => cost);
  let [total, change] = [0, 0];
  for (const { point, radius, cost } of placesOf(now, frame)) {
    const gaps = former.map((old) => gapBetween(old.point, point));
    const least = Math.min(...gaps);
    if (least <= radius) unmatched[gaps.indexOf(least)] -= cost;
    else change += cost;
    total += cost;
  }
  for (const cost of unmatched) change += Math.abs(cost);
  return change > MAX_CHANGE * total;
}
