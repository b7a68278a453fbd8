import { expect, it } from 'vitest';
import { decodeLine, encodeLine } from '../../../../pipelines/dashboard/view/polyline.js';
import { blobs } from '../support.js';

it('gives a line back to a hundredth of a degree', () => {
  const points = [[0, 0], [0, 0], [-180, -90], ...blobs([[0, 0]], 200, 400)];
  expect(decodeLine(encodeLine(points))).toEqual(points.flat().map((at) => expect.closeTo(at, 2)));
});
