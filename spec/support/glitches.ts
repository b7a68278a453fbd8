// Simulated readings of three states, and the wild values that tests put among them.
import { expect } from 'vitest';
import { createRandom } from '../../lib/model/random.js';
import { range } from './streams.js';

export { wildValue } from './benchmarkSets.js';

const STATES = [
  [20, 40],
  [25, 60],
  [35, 45],
];

/** A state lasts ten rows, and has a deviation of 1. Further columns are noise around 0. */
export function stateRows(count: number, dimension = 2) {
  const random = createRandom(7);
  const noise = () => Math.sqrt(-2 * Math.log(1 - random())) * Math.cos(2 * Math.PI * random());
  return range(count).map((row) =>
    range(dimension).map((column) => (STATES[Math.floor(row / 10) % 3][column] ?? 0) + noise()),
  );
}

export function expectStates(centers: number[][], within = 0.2) {
  expect(centers).toHaveLength(3);
  STATES.forEach(([x, y], at) =>
    expect(Math.hypot(centers[at][0] - x, centers[at][1] - y)).toBeLessThan(within),
  );
}
