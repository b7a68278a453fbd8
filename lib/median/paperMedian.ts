// The 1-median as published, for `variant: 'paper'`.
import { PULL } from '../kernels/kernels.js';
import type { Random } from '../model/random.js';
import type { NodeTable } from '../geometry/nodeTable.js';
import { kumarMedian } from './kumar.js';
import { placeAtMean, type Members } from './weiszfeld.js';

const MAX_STEPS = 15;
const MAX_STEP_RATIO = 0.1;
/** A point that misses a realization only by rounding sticks to it all the same. */
const LANDING = 1e-12;
/** For a step that lands on a realization, where it is undefined. That may be the median itself. */
const FALLBACK = { trials: 8, keepIfBest: true };

/** Section 4.1: plain Weiszfeld steps from the center of gravity, for as long as rule (2) holds. */
export function paperMedian(
  table: NodeTable,
  members: Members,
  point: number,
  random: Random,
): void {
  const { numbers, output, dimension } = table;
  const toHeld = output + dimension;
  const figures = toHeld + dimension;
  let formerLength = Infinity;
  placeAtMean(table, members, point);
  for (let steps = 0; steps < MAX_STEPS; steps++) {
    table.kernels.pull(members.list, members.count, point, output);
    if (numbers[figures + PULL.cost] === 0) return;
    let squares = 0;
    for (let at = 0; at < dimension; at++) squares += numbers[toHeld + at] ** 2;
    const meanDistance = numbers[figures + PULL.cost] / numbers[figures + PULL.mass];
    if (Math.sqrt(squares) <= LANDING * meanDistance) {
      table.place(point, numbers[figures + PULL.heldRow]);
      return kumarMedian(table, members, point, random, FALLBACK);
    }
    const held = numbers[figures + PULL.heldMass] / Math.sqrt(squares);
    const stiffness = numbers[figures + PULL.stiffness] + held;
    squares = 0;
    for (let at = 0; at < dimension; at++) {
      const step = (numbers[output + at] + held * numbers[toHeld + at]) / stiffness;
      numbers[point + at] += step;
      squares += step * step;
    }
    table.project(point);
    const length = Math.sqrt(squares);
    if (!(length / formerLength <= MAX_STEP_RATIO)) return;
    formerLength = length;
  }
}
