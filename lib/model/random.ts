// Seeded randomness that can be saved.

import { uniformFloat64 } from 'pure-rand/distribution/uniformFloat64';
import { xoroshiro128plus, xoroshiro128plusFromState } from 'pure-rand/generator/xoroshiro128plus';

export const DEFAULT_SEED = 1;

/** Gives a number in [0, 1), like `Math.random`. */
export type Random = () => number;

export interface SavableRandom extends Random {
  save(): number[];
}

/** A generator from a seed, or from the state that another one saved. */
export function createRandom(start: number | readonly number[] = DEFAULT_SEED): SavableRandom {
  const seeded = typeof start === 'number';
  const generator = seeded ? xoroshiro128plus(start) : xoroshiro128plusFromState(start);
  // Small seeds begin with nearly the same numbers.
  if (seeded) generator.jump();
  return Object.assign(() => uniformFloat64(generator), { save: () => [...generator.getState()] });
}

/** Draws indices in proportion to their scores, with replacement. */
export class WeightedDraw {
  private readonly sums: Float64Array;
  readonly total: number;

  constructor(scores: Float64Array) {
    const sums = (this.sums = new Float64Array(scores.length));
    let total = 0;
    for (let index = 0; index < sums.length; index++) sums[index] = total += scores[index];
    this.total = total;
  }

  /** The index at this fraction of the total. An index of score 0 is never chosen. */
  at(fraction: number): number {
    const target = fraction * this.total;
    let low = 0;
    let high = this.sums.length - 1;
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (this.sums[middle] > target || this.sums[middle] === this.total) high = middle;
      else low = middle + 1;
    }
    return low;
  }
}
