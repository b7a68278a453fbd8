// On a simulated fleet of 200 devices, each planted change gives exactly one event within five nodes.
import { describe, expect, it } from 'vitest';
import { mistakes, whileLearning, withBaseline } from '../../../support/fleetEvents.js';
import { everyChange, fleetNodes } from '../../../support/plantedFleet.js';

describe.each([
  { shape: 'round', dimension: 3, nodeSize: 10, k: 3, seed: 1 },
  { shape: 'biased', dimension: 2, nodeSize: 1, k: 4, seed: 2 },
  { shape: 'spiky', dimension: 8, nodeSize: 1, k: 5, seed: 3 },
] as const)('$shape clusters in $dimension columns, $nodeSize readings a node, k = $k', (kind) => {
  const plants = everyChange(12, 1).map((plant, at) =>
    at % 2 ? plant : { ...plant, until: plant.from + 14 },
  );
  const fleet = { ...kind, plants, ticks: 45 };

  it('with a baseline', () => {
    expect(mistakes(withBaseline(fleet, kind.k), plants)).toEqual([]);
  });

  it('while learning', () => {
    expect(mistakes(whileLearning(fleetNodes(fleet), kind.k), plants)).toEqual([]);
  });
});
