import { expect, it } from 'vitest';
import { uncertainNode } from '../../../../lib/model/uncertainNode.js';
import {
  columnProjections,
  componentProjections,
  densityProjection,
} from '../../../../pipelines/dashboard/view/axes.js';

const dotAt = (median: number[], points = [median], mass = 1) => ({
  node: uncertainNode(points),
  median,
  mass,
});

it('gives each column its own spread', () => {
  const dot = dotAt(
    [1, 5],
    [
      [0, 5],
      [1, 5],
      [6, 5],
    ],
  );
  const [x, y] = columnProjections([dot], [[2, 3]], {});
  expect([x.positions[0], x.spreads[0], x.centers[0]]).toEqual([1, expect.closeTo(2), 2]);
  expect([y.positions[0], y.spreads[0], y.centers[0]]).toEqual([5, 0, 3]);
});

it.each([
  [
    [178, -179, -177],
    [178, 181, 183],
  ],
  [
    [-3, 2, 359],
    [-3, 2, -1],
  ],
  [
    [-120, 0, 100],
    [-120, 0, 100],
  ],
  [[-179], [-179]],
])('lays out the longitudes %j as %j', (longitudes, expected) => {
  const dots = longitudes.map((longitude) => dotAt([10, longitude]));
  const [, east] = columnProjections(dots, [dots[0].median], { geo: true });
  expect([...east.positions]).toEqual(expected);
});

it('measures a spread across the date line the short way', () => {
  const dot = dotAt(
    [0, 180],
    [
      [0, 179],
      [0, -179],
    ],
  );
  expect(columnProjections([dot], [[0, 180]], { geo: true })[1].spreads[0]).toBe(1);
});

it.each([1, 1e-200, 1e140])('takes components in the scaled space, at size %d', (size) => {
  const points = [
    [100, 0, 7],
    [-100, 0, 7],
    [0, 2, 7],
    [0, -2, 7],
  ];
  const dots = points.map((point) => dotAt(point.map((value) => value * size)));
  const space = { scale: [0.01, 1, 1] };
  const columns = columnProjections(dots, [dots[2].median], space);
  const [first] = componentProjections(dots, columns, space);
  expect(first.explained).toBeCloseTo(0.8);
  expect([...first.positions, ...first.centers].map((value) => value / size)).toEqual(
    [0, 0, 2, -2, 2].map((value) => expect.closeTo(value)),
  );
});

it('piles one column up as high as its mass', () => {
  const dots = Array.from({ length: 200 }, (_, at) => dotAt([at % 2], undefined, at % 2 ? 4 : 1));
  const { positions } = densityProjection(dots, columnProjections(dots, [[0]], {})[0]);
  const top = (side: number) => Math.max(...positions.filter((_, at) => at % 2 === side));
  expect(top(0) / top(1)).toBeCloseTo(0.25, 1);
});
