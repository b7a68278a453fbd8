import { expect, test } from 'vitest';
import { lloydMedian, pLloydPP, uncertainNode } from '../../pipelines/index.js';
import { lastOf, point } from '../support/streams.js';

test('it clusters the 1-medians, by mass, and leaves the spread out of the cost', () => {
  const nodes = [uncertainNode([[0], [100]], { probabilities: [0.4, 0.1], weight: 4 }), point(10)];
  expect(lastOf([nodes], lloydMedian(1))).toMatchObject({ centers: [[0]], weights: [3], cost: 10 });
  expect(lastOf([nodes], pLloydPP(1)).cost).toBeCloseTo(50, 9);
});
