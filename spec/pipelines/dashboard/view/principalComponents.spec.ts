import { expect, it } from 'vitest';
import {
  dot,
  principalComponents,
} from '../../../../pipelines/dashboard/view/principalComponents.js';
import { fc, test } from '../../../support/property.js';

const columnsOf = (points: number[][]) =>
  points[0].map((_, column) => Float64Array.from(points, (point) => point[column]));
const even = (count: number) => new Float64Array(count).fill(1 / count);
const mirrored = (points: number[][]) => [
  ...points,
  ...points.map((point) => point.map((x) => -x)),
];
const near = (values: number[]) => values.map((value) => expect.closeTo(value, 3));

const cross = columnsOf(
  mirrored([
    [6, 8, 0],
    [0, 0, 5],
  ]),
);

it('finds the directions of most variance, and their shares', () => {
  const [first, second] = principalComponents(cross, even(4), 2);
  expect([...first.direction]).toEqual(near([0.6, 0.8, 0]));
  expect([...second.direction]).toEqual(near([0, 0, 1]));
  expect([first.explained, second.explained]).toEqual(near([0.8, 0.2]));
});

it('follows the weights', () => {
  const [first] = principalComponents(cross, Float64Array.of(0.01, 0.49, 0.01, 0.49), 1);
  expect([...first.direction]).toEqual(near([0, 0, 1]));
});

it('keeps the way that an earlier direction pointed', () => {
  const [first] = principalComponents(cross, even(4), 1, [Float64Array.of(-1, 0, 0)]);
  expect([...first.direction]).toEqual(near([-0.6, -0.8, 0]));
});

it('leaves an earlier direction that has become the lesser one', () => {
  const [first] = principalComponents(cross, even(4), 1, [Float64Array.of(0, 0, 1)]);
  expect(first.explained).toBeCloseTo(0.8, 3);
});

const point = fc.array(fc.integer({ min: -3, max: 3 }), { minLength: 4, maxLength: 4 });

test.prop([fc.array(point, { minLength: 1, maxLength: 5 })], { examples: [[[[0, 0, 0, 0]]]] })(
  'gives orthonormal directions, also for points on a line or in one place',
  (points) => {
    const [a, b] = principalComponents(columnsOf(mirrored(points)), even(2 * points.length), 2);
    const products = [dot(a.direction, a.direction), dot(b.direction, b.direction)];
    expect([...products, dot(a.direction, b.direction)]).toEqual(near([1, 1, 0]));
    expect(a.explained + b.explained).toBeLessThanOrEqual(1 + 1e-9);
  },
);
