// Draws a sample of very many points in a few passes, without losing small far clusters.
import type { Random } from '../model/random.js';

const MAX_ROUNDS = 20;

/**
 * Picks about `size` points, and gives each with the mass that it stands for. Half are drawn by
 * mass, and half by their cost under rough centers, from which they lie at `distances`.
 * Draws are evenly spaced along `order`, so neighbors in it get their fair share together.
 */
export function costSample(
  order: Int32Array,
  masses: Float64Array,
  distances: Float64Array,
  size: number,
  random: Random,
): Map<number, number> {
  const massStep = stepFor(masses, undefined, size / 2);
  const costStep = stepFor(masses, distances, size / 2);
  const picks = new Map<number, number>();
  let due = random();
  for (let at = 0; at < order.length; at++) {
    const point = order[at];
    const chance = Math.min(1, masses[point] * (1 / massStep + distances[point] / costStep));
    if (!(chance > 0) || (due -= chance) >= 0) continue;
    due += 1;
    picks.set(point, masses[point] / chance);
  }
  return picks;
}

/** The score that earns one of the draws. A point is drawn once at most, so a glitch cannot take all. */
function stepFor(masses: Float64Array, factors: Float64Array | undefined, draws: number): number {
  let step = Infinity;
  for (let round = 0; round < MAX_ROUNDS; round++) {
    let [sum, largest, certain] = [0, 0, 0];
    for (let point = 0; point < masses.length; point++) {
      const score = factors ? masses[point] * factors[point] : masses[point];
      if (score >= step) certain++;
      else {
        sum += score;
        if (score > largest) largest = score;
      }
    }
    if (sum === 0 || certain >= draws) break;
    step = sum / (draws - certain);
    if (largest < 2 * step) break;
  }
  return step;
}
