import { EMPTY, from } from 'rxjs';
import { expect, it } from 'vitest';
import { driftScale, EmptyInputError, uncertainNode } from '../../pipelines/index.js';
import { probi } from '../support/cli.js';
import { normals } from '../support/plantedFleet.js';
import { emitted, range } from '../support/streams.js';

/** Noise, an AR(1) process whose long-run variance is 9 times its variance, and a constant. */
function series(seed: number, offset = 0) {
  const normal = normals(seed);
  let slow = 0;
  return range(4000).map(() => [offset + 2 * normal(), (slow = 0.8 * slow + 0.6 * normal()), 7]);
}
const near = (...factors: number[]) => factors.map((factor) => expect.closeTo(factor, 1));

it('standardizes noise, and discounts drift', () => {
  expect(emitted(from(series(1)).pipe(driftScale()))).toEqual([near(1 / 2, 1 / 3, 1)]);
});

it('measures drift in each device, however they take turns or differ', () => {
  const devices = [series(1, -10), series(2, 10)];
  const nodes = range(8000).map((at) =>
    uncertainNode([devices[at % 2][at >> 1]], { key: `${at % 2}` }),
  );
  expect(emitted(from(nodes).pipe(driftScale()))).toEqual([near(1 / Math.hypot(10, 2), 1 / 3, 1)]);
});

it('refuses no input, and points of another dimension', () => {
  expect(() => emitted(EMPTY.pipe(driftScale()))).toThrow(EmptyInputError);
  expect(() => emitted(from([[1], [1, 2]]).pipe(driftScale()))).toThrow('dimension 2');
});

it('is printed by probi scale, as --scale takes it', () => {
  const text = series(1).join('\n');
  const factors = probi(['scale'], text).stdout.trim();
  expect(factors.split(',').map(Number)).toEqual(near(1 / 2, 1 / 3, 1));
  expect(probi(['cluster', '-k', 1, '--scale', factors], text).status).toBe(0);
});
