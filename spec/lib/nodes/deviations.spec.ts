// Stated deviations: how near their realizations come to the normal distribution.
import { describe, expect, it } from 'vitest';
import { createRandom } from '../../../lib/model/random.js';
import { normalSample } from '../../../lib/model/normalSample.js';
import { buildNode, realizations } from '../../../lib/model/node.js';
import { spreadOut } from '../../../lib/nodes/deviations.js';

/** E‖σZ − c‖, from √q = ∫ (1 − e^(−tq)) t^(−3/2) dt / (2√π), since E e^(−tq) has a closed form. */
function trueDistance(sigma, center) {
  const size = sigma.reduce((sum, one, at) => sum + one ** 2 + center[at] ** 2, 0);
  let sum = 0;
  for (let u = -24; u <= 24; u += 0.75) {
    const t = Math.exp(u) / size;
    let exponent = 0;
    for (let at = 0; at < sigma.length; at++) {
      const widening = 2 * t * sigma[at] ** 2;
      exponent -= Math.log1p(widening) / 2 + (t * center[at] ** 2) / (1 + widening);
    }
    sum -= (0.75 * Math.expm1(exponent)) / Math.sqrt(t);
  }
  return sum / (2 * Math.sqrt(Math.PI));
}

const mean = (values) => values.reduce((sum, value) => sum + value) / values.length;
const apart = (one, other) => Math.hypot(...one.map((value, at) => value - other[at]));
const spread = (point, sigma, geo?) =>
  realizations(spreadOut(buildNode(point, 1, point.length), sigma, geo));

/** Centers on and beside the realizations, where the error peaks, along an axis, and anywhere. */
function worstError(sigma) {
  const random = createRandom(7);
  const rows = spread(
    sigma.map(() => 0),
    sigma,
  );
  const largest = Math.max(...sigma);
  const centers = [
    ...rows
      .filter((_, at) => at % 2 === 0)
      .flatMap((row) => [0.5, 1, 1.5].map((by) => row.map((x) => by * x))),
    ...[0, 0.5, 1, 2].map((by) => sigma.map((one) => by * one)),
    ...[0.3, 1, 3].map((by) => sigma.map((_, at) => (at === 0 ? by * largest : 0))),
    ...Array.from({ length: 30 }, (_, at) => sigma.map((one) => (at / 6) * one * (random() - 0.5))),
  ];
  const errorAt = (center) =>
    mean(rows.map((row) => apart(row, center))) / trueDistance(sigma, center) - 1;
  return Math.max(...centers.map((center) => Math.abs(errorAt(center))));
}

describe('the expected distance to any center is within 3%', () => {
  it('by a measure that knows the plane', () =>
    expect(trueDistance([1, 1], [0, 0])).toBeCloseTo(Math.sqrt(Math.PI / 2), 4));

  it.each([1, 2, 3, 4, 5, 6, 8, 12, 16, 17, 24, 40, 64, 100])('in %i columns', (dimension) => {
    const random = createRandom(dimension);
    const shapes = [
      () => 1,
      (at) => 0.5 ** at,
      (at) => 1 / (at + 1),
      ...[1, 2, 3, 6].map((few) => (at) => (at >= dimension - few ? 50 : 0.1)),
      () => Math.exp(4 * random()),
    ];
    const errors = shapes.map((shape) =>
      worstError(Array.from({ length: dimension }, (_, at) => shape(at))),
    );
    expect(Math.max(...errors)).toBeLessThan(0.03);
  });

  it.each([
    [0, 0],
    [60, 10],
    [-33, 180],
    [90, 0],
    [-89.9999, 359],
  ])('on the globe at %d, %d', (...place) => {
    const vector = (point) => {
      const [north, east] = point.map((degrees) => (degrees * Math.PI) / 180);
      return [Math.cos(north) * Math.cos(east), Math.cos(north) * Math.sin(east), Math.sin(north)];
    };
    const meters = (one, other) =>
      2 * 6_371_008.8 * Math.asin(apart(vector(one), vector(other)) / 2);
    const rows = spread(place, [100, 100], true);
    for (const center of [place, ...rows, ...spread(place, [300, 40], true)]) {
      const expected = trueDistance([100, 100], [meters(place, center), 0]);
      expect(Math.abs(mean(rows.map((row) => meters(row, center))) / expected - 1)).toBeLessThan(
        0.03,
      );
    }
  });
});

it('takes 32 realizations, however many columns there are', () => {
  for (const dimension of [3, 100, 1000])
    expect(normalSample(dimension).length).toBe(32 * dimension);
});

it('keeps a node of very many readings within the limit of realizations', () => {
  const node = spreadOut(buildNode(new Float64Array(100_000), 100_000, 1), [1]);
  expect(node.probabilities.length).toBe(1_000_000);
  expect(mean(Array.from(node.coordinates, Math.abs))).toBeCloseTo(Math.sqrt(2 / Math.PI), 3);
});
