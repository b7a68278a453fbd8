// The share of the mass that may be set aside, and where that share begins.

import type { Rule } from './rules.js';

export const OUTLIER_SHARE: Rule = {
  must: 'a share from 0 to below 0.5, such as 0.001',
  holds: (share) => typeof share === 'number' && share >= 0 && share < 0.5,
};

/** Values above `limit` are set aside whole, and those at it keep `keptShare` of their mass. */
export interface Cut {
  readonly limit: number;
  readonly keptShare: number;
}

/** Slack in the budget, so that rounding keeps no part of a glitch, which may lie 1e150 away. */
const ROUNDING = 1e-9;

/**
 * Where the largest values that weigh `budget` together begin. It is a weighted quickselect on
 * `order`, the indexes to consider, which it shuffles.
 */
export function cutLargest(
  values: ArrayLike<number>,
  masses: ArrayLike<number>,
  budget: number,
  order: Int32Array = new Int32Array(values.length).map((_, index) => index),
): Cut {
  const slack = ROUNDING * budget;
  let cut = { limit: 0, keptShare: 1 };
  for (let from = 0, to = order.length, left = budget; from < to;) {
    const pivot = values[order[(from + to) >> 1]];
    let [largerEnd, smallerStart, larger, equal] = [from, to, 0, 0];
    for (let at = from; at < smallerStart;) {
      const index = order[at];
      if (values[index] > pivot) {
        larger += masses[index];
        order[at++] = order[largerEnd];
        order[largerEnd++] = index;
      } else if (values[index] < pivot) {
        order[at] = order[--smallerStart];
        order[smallerStart] = index;
      } else {
        equal += masses[index];
        at++;
      }
    }
    if (larger > left + slack) to = largerEnd;
    else if (larger + equal > left + slack) {
      return { limit: pivot, keptShare: left - larger > slack ? 1 - (left - larger) / equal : 1 };
    } else {
      cut = { limit: pivot, keptShare: 0 };
      left -= larger + equal;
      from = smallerStart;
    }
  }
  return cut;
}

export function keptShareOf(value: number, { limit, keptShare }: Cut): number {
  return value < limit ? 1 : value === limit ? keptShare : 0;
}

/** The largest value that is left once this share of the mass is set aside. */
export function limitWithout(share: number, values: Float64Array, masses: Float64Array): number {
  let total = 0;
  for (let index = 0; index < masses.length; index++) total += masses[index];
  return cutLargest(values, masses, share * total).limit;
}
