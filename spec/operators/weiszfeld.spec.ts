import { expect, test } from 'vitest';
import {
  lloydMedian,
  mergeReduce,
  pLloydPP,
  probiReduce,
  uncertainNode,
  weiszfeld,
} from '../../pipelines/index.js';
import { blobs, lastOf } from '../support/streams.js';

test('a node gets its 1-median, and its spread given that it is realized', () => {
  const node = uncertainNode([[0], [100]], { probabilities: [0.45, 0.05], weight: 3 });
  expect(lastOf([node], weiszfeld())).toMatchObject({ median: [0], spread: 10, weight: 3 });
});

test('a barely heavier realization still wins', () => {
  const node = uncertainNode([[0], [1], [1000]], { probabilities: [0.25, 0.2499, 0.5001] });
  expect(lastOf([node], weiszfeld()).median).toEqual([1000]);
});

test('on the globe, the median of a ring around the pole is the pole', () => {
  const { median, spread } = lastOf(
    [
      uncertainNode([
        [89, 0],
        [89, 120],
        [89, -120],
      ]),
    ],
    weiszfeld({ geo: true }),
  );
  expect(median[0]).toBeCloseTo(90, 6);
  expect(spread).toBeCloseTo(111_195, 0);
});

test('medians are carried through reductions, and leaving the stage out changes no result', () => {
  const nodes = blobs(
    [
      [0, 0],
      [9, 9],
    ],
    300,
    { nodeSize: 5 },
  );
  const summarize = mergeReduce(20, probiReduce(2));
  const [withStage, without] = [lastOf(nodes, weiszfeld(), summarize), lastOf(nodes, summarize)];
  expect(withStage.nodes.every((node) => node.median.length === 2 && node.spread > 0)).toBe(true);
  for (const solver of [pLloydPP(2), lloydMedian(2)]) {
    expect(lastOf([withStage], solver)).toEqual(lastOf([without], solver));
  }
});
