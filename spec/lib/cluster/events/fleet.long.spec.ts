// The simulated fleet of 200 devices in every shape: with planted changes, and on a calm day.
import { describe, expect, it } from 'vitest';
import { mistakes, whileLearning, withBaseline } from '../../../support/fleetEvents.js';
import { everyChange, fleetNodes, SHAPES } from '../../../support/plantedFleet.js';

const SIZES = [
  { dimension: 1, nodeSize: 3 },
  { dimension: 3, nodeSize: 1 },
  { dimension: 20, nodeSize: 2 },
];
const MINUTES_A_DAY = 1440;

describe.each(SHAPES.map((shape, at) => ({ shape, at })))('$shape clusters', ({ shape, at }) => {
  it.each(SIZES)('in $dimension columns give one event for each change', (size) => {
    const plants = everyChange(15, 3).map((plant) => ({ ...plant, until: plant.from + 20 }));
    const fleet = { ...size, shape, plants, ticks: 72, seed: 10 * at + size.dimension };
    const k = 3 + ((at + size.nodeSize) % 3);
    expect(mistakes(withBaseline(fleet, k), plants)).toEqual([]);
    expect(mistakes(whileLearning(fleetNodes(fleet), k), plants)).toEqual([]);
  });

  it('give at most one event in 100,000 nodes of a calm day', () => {
    const fleet = { shape, ticks: MINUTES_A_DAY, seed: 100 + at };
    const k = 3 + (at % 3);
    const most = (200 * MINUTES_A_DAY) / 100_000;
    expect(withBaseline(fleet, k).length).toBeLessThan(most);
    expect(whileLearning(fleetNodes(fleet), k, { emitEvery: 20_000 }).length).toBeLessThan(most);
  });
});
