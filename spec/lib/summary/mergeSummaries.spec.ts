import { expect } from 'vitest';
import { totalMass } from '../../../lib/model/node.js';
import { mergeReduce, mergeSummaries, probiReduce } from '../../../pipelines/index.js';
import { nodeLists } from '../../support/nodeArbitraries.js';
import { lastOf, point, points, range } from '../../support/streams.js';
import { fc, test } from '../../support/property.js';

const summarize = (nodes, options = {}) => lastOf(nodes, mergeReduce(4, probiReduce(2), options));

test.prop([nodeLists(), fc.integer({ min: 2, max: 9 })])(
  'parts merge to the mass, count and scale of the whole, in bounded size',
  (nodes, count) => {
    const parts = range(count).map((part) =>
      summarize(
        nodes.filter((_, index) => index % count === part),
        { standardize: true },
      ),
    );
    const merged = mergeSummaries(parts);
    expect(merged.count).toBe(nodes.length);
    expect(merged.nodes.length).toBeLessThanOrEqual(16);
    expect(merged.weight / totalMass(nodes)).toBeCloseTo(1, 12);
    expect(totalMass(merged.nodes) / totalMass(nodes)).toBeCloseTo(1, 12);
    summarize(nodes, { standardize: true }).scale.forEach((factor, column) => {
      expect(merged.scale![column] / factor).toBeCloseTo(1, 6);
    });
  },
);

test('summaries that fade by time are weighed as of the latest', () => {
  const at = (time) => summarize([point(time, { time, weight: 8 })], { halfLife: '1s' });
  expect(mergeSummaries([at(0), at(3000)]).nodes.map((node) => node.weight)).toEqual([1, 8]);
});

test.each([
  ['dimension', summarize(points(1))],
  ['columns', summarize([{ ...point([1, 2]), columns: ['y', 'x'] }])],
  ['scale', summarize(points([1, 2]), { scale: [1, 2] })],
  ['scale', summarize(points([1, 2]), { standardize: true })],
  ['geometry', summarize(points([1, 2]), { geo: true })],
  ['forgetting', summarize(points([1, 2]), { halfLife: 5 })],
])('a mismatch in %s is refused', (trait, other) => {
  const first = summarize([{ ...point([1, 2]), columns: ['x', 'y'] }]);
  expect(() => mergeSummaries([first, other])).toThrow(
    new RegExp(`match in ${trait}: .* summary 1, .* summary 2`),
  );
});

test('only summaries merge', () => {
  expect(() => mergeSummaries([])).toThrow('an array of at least one');
  expect(() => mergeSummaries([{ nodes: [], weight: 0, count: 0 }])).toThrow('must be a summary');
});
