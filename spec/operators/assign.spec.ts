import { from, Subject } from 'rxjs';
import { expect } from 'vitest';
import { assign, exactCost, pLloydPP, realizations } from '../../pipelines/index.js';
import { nodeLists } from '../support/nodeArbitraries.js';
import { emitted, lastOf, plainCost, point, points, sum } from '../support/streams.js';
import { test } from '../support/property.js';

test.prop([nodeLists(30)])(
  'distances are the least expected ones, and add up to the exact cost',
  (nodes) => {
    const centers = nodes.slice(0, 4).map((node) => realizations(node)[0]);
    const expected = plainCost(nodes, centers);
    const labelled = emitted(from(nodes).pipe(assign(centers)));
    expect(
      Math.abs(sum(labelled.map(({ node, distance }) => node.weight * distance)) - expected),
    ).toBeLessThanOrEqual(1e-12 * expected);
    expect(Math.abs(lastOf(nodes, exactCost(centers)).cost - expected)).toBeLessThanOrEqual(
      1e-12 * expected,
    );
  },
);

test("the score is against the cluster's own usual distance", () => {
  const clustering = lastOf([points(-3, 0, 3, 970, 1000, 1030)], pLloydPP(2));
  const labelled = emitted(
    from([...points(10, 1010), point(10, { probabilities: [0.5] })]).pipe(assign(clustering)),
  );
  expect(labelled.map(({ cluster, distance, score }) => [cluster, distance, score])).toEqual([
    [0, 10, 5],
    [1, 10, 0.5],
    [0, 5, 5],
  ]);
});

test('clusters of no width give finite scores', () => {
  const clustering = lastOf([points(0, 5)], pLloydPP(2));
  expect(
    emitted(from(points(0, 1)).pipe(assign(clustering))).every(({ score }) =>
      Number.isFinite(score),
    ),
  ).toBe(true);
});

test('with an Observable, the latest clustering counts', () => {
  const [nodes, clusterings] = [new Subject<any>(), new Subject<any>()];
  const seen: unknown[] = [];
  nodes.pipe(assign(clusterings)).subscribe(({ id, distance }) => seen.push([id, distance]));
  nodes.next(point(1));
  clusterings.next({ centers: [[0]], ids: [7] });
  nodes.next(point(1));
  clusterings.next({ centers: [[0], [3]], ids: [7, 8] });
  nodes.next(point(3));
  nodes.complete();
  expect(seen).toEqual([
    [7, 1],
    [8, 0],
  ]);
  expect(clusterings.observed).toBe(false);
});

test('bad centers are refused at once', () => {
  expect(() => assign([])).toThrow('at least one point');
  expect(() => assign([[1], [1, 2]])).toThrow('center 2 must be as long as the first (1)');
  expect(() => exactCost([[NaN]])).toThrow(
    'exactCost: each coordinate of center 1 must be a finite number',
  );
});

test('a plain object is refused with the forms that are taken', () => {
  expect(() => lastOf([{ x: 1 }], assign([[0]]))).toThrow(
    /item 1: expected a node, an array of numbers or a number, got an object/,
  );
});
