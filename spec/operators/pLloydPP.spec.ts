import { from } from 'rxjs';
import { describe, expect, it } from 'vitest';
import { totalMass } from '../../lib/model/node.js';
import {
  exactCost,
  mergeReduce,
  pLloydPP,
  probiReduce,
  uncertainNode,
} from '../../pipelines/index.js';
import { nodeLists, seeds } from '../support/nodeArbitraries.js';
import {
  blobs,
  emitted,
  lastOf,
  plainCost,
  point,
  points,
  range,
  sum,
} from '../support/streams.js';
import { fc, test } from '../support/property.js';

const rounded = (centers) => centers.map((center) => center.map((value) => Math.round(value) + 0));

test.prop([nodeLists(30), fc.integer({ min: 1, max: 6 }), seeds])(
  'the cost is that of the centers, and no cluster is empty',
  (nodes, k, seed) => {
    const clustering = lastOf([nodes], pLloydPP(k, { seed, effort: 'fast' }));
    const { centers, weights, costs, cost } = clustering;
    expect(JSON.parse(JSON.stringify(clustering))).toEqual(clustering);
    expect(centers.length).toBeLessThanOrEqual(k);
    expect(Math.min(...weights)).toBeGreaterThan(0);
    expect(sum(weights) / totalMass(nodes)).toBeCloseTo(1, 12);
    expect(sum(costs)).toBe(cost);
    expect(Math.abs(plainCost(nodes, centers) - cost)).toBeLessThanOrEqual(1e-11 * cost);
  },
);

test.prop([fc.array(fc.integer({ min: 0, max: 99 }), { minLength: 3, maxLength: 9 }), seeds])(
  'on a line it finds the optimum of a full search',
  (places, seed) => {
    const nodes = points(...places);
    const triples = places.flatMap((a) =>
      places.flatMap((b) => places.map((c) => [[a], [b], [c]])),
    );
    const optimum = Math.min(...triples.map((centers) => plainCost(nodes, centers)));
    expect(lastOf([nodes], pLloydPP(3, { seed })).cost).toBeCloseTo(optimum, 6);
  },
);

test('nodes with one mean but other medians get a center each', () => {
  const skewed = (side) => uncertainNode([[-side], [9 * side]], { probabilities: [0.9, 0.1] });
  expect(lastOf([[skewed(1), skewed(-1)]], pLloydPP(2)).centers).toEqual([[-1], [1]]);
});

test.each([1e-250, 1e-20, 1e140])('the unit %d changes nothing', (unit) => {
  const { centers, cost } = lastOf(
    [points(...[0, 1, 2, 10, 11, 12].map((at) => at * unit))],
    pLloydPP(2),
  );
  expect(centers).toEqual([[unit], [11 * unit]]);
  expect(cost / unit).toBeCloseTo(4, 9);
});

test('a scale decides the clusters, and centers come back in the original units', () => {
  const nodes = points([0, 0], [0, 100], [0, 200], [1, 0], [1, 100], [1, 200]);
  const { centers, cost } = lastOf([nodes], pLloydPP(2, { scale: [1, 0.001] }));
  expect(rounded(centers)).toEqual([
    [0, 100],
    [1, 100],
  ]);
  expect(cost).toBeCloseTo(0.4, 9);
});

test('on the globe, distance runs along the surface', () => {
  const solve = (nodes, k = 1) => lastOf([nodes], pLloydPP(k, { geo: true }));
  const halfWayRound = Math.PI * 6_371_008.8;
  for (const heavy of [0, 180]) {
    const { centers, cost } = solve([point([0, 180 - heavy]), point([0, heavy], { weight: 2 })]);
    expect(centers).toEqual([[0, heavy]]);
    expect(cost).toBeCloseTo(halfWayRound, 3);
  }
  expect(solve(points([90, 0], [90, 77], [5, 180], [5, -180]), 3)).toMatchObject({
    centers: [
      [5, 180],
      [90, 0],
    ],
    cost: 0,
  });
  const straddling = range(30).map((index) =>
    uncertainNode([
      [index % 2 ? 40 : -40, 179.9],
      [index % 2 ? 40 : -40, -179.9],
    ]),
  );
  expect(rounded(solve(straddling, 2).centers).map(([lat, lon]) => [lat, Math.abs(lon)])).toEqual([
    [-40, 180],
    [40, 180],
  ]);
});

test.each([{}, { scale: [1, 3] }, { geo: true }])(
  'nodes too bulky for one table get the centers of a few like them (%o)',
  (space) => {
    const skewed = (x, y) =>
      uncertainNode(
        range(1000).map((row) =>
          row < 800 ? [x + (row % 9) / 9, y + (row % 7) / 7] : [x + 5, y - 3],
        ),
      );
    const few = [skewed(0, 0), skewed(1, 1), skewed(40, 40)];
    const many = range(1200).map((index) => ({ ...few[index % 3], weight: 1 / 400 }));
    const [expected, found] = [few, many].map((nodes) => lastOf([nodes], pLloydPP(2, space)));
    expect(found.cost / expected.cost).toBeCloseTo(1, 3);
    expect(found.cost / lastOf(many, exactCost(found)).cost).toBeCloseTo(1, 9);
  },
);

it('gives the frozen result for the default seed', () => {
  const nodes = range(3000).map((index) =>
    uncertainNode(range(3).map((row) => [(index * 37 + row) % 101, (index * index + row) % 89])),
  );
  const found = lastOf(nodes, mergeReduce(100, probiReduce(3)), pLloydPP(3));
  const { centers, ids, weights, costs, cost } = found;
  expect({ centers, ids, weights, costs, cost }).toMatchSnapshot();
});

describe('with a warm start', () => {
  const live = (nodes, k, options) =>
    emitted(
      from(nodes).pipe(
        mergeReduce(400, probiReduce(k), { emitEvery: 500, ...options }) as any,
        pLloydPP(k, { warmStart: true, seed: options.seed }),
      ),
    );
  const idNear = ({ centers, ids }, place) =>
    ids[centers.findIndex((center) => Math.hypot(center[0] - place[0], center[1] - place[1]) < 3)];

  test.prop([seeds], { numRuns: 10 })(
    'a center jumps to a new cluster and gets a new id, while the others keep theirs',
    (seed) => {
      const lasting = [
        [0, 0],
        [30, 0],
      ];
      const nodes = [
        ...blobs([...lasting, [0, 30]], 3000, { seed }),
        ...blobs([...lasting, [-50, -50]], 3000, { seed }),
      ];
      const clusterings = live(nodes, 3, { seed, halfLife: 300 });
      for (const place of lasting) {
        expect(new Set(clusterings.map((clustering) => idNear(clustering, place))).size).toBe(1);
      }
      expect(idNear(clusterings[7], [-50, -50])).toBeGreaterThan(2);
      expect(idNear(clusterings.at(-1)!, [-50, -50])).toBe(idNear(clusterings[7], [-50, -50]));
    },
  );

  test('the last clustering is within 1% of a cold one', () => {
    const nodes = blobs(
      range(12).map((index) => [5 * (index % 4), 7 * (index % 3)]),
      8000,
    ).sort((a, b) => a.coordinates[0] - b.coordinates[0]);
    const cold = lastOf(nodes, mergeReduce(400, probiReduce(12)), pLloydPP(12));
    expect(live(nodes, 12, {}).at(-1)!.cost / cold.cost).toBeLessThan(1.01);
  });
});
