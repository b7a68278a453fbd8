import { expect, it } from 'vitest';
import { boxAt, overlap, placeLabels } from '../../../pipelines/dashboard/page/labelPlaces.js';
import { blobs } from './support.js';

const PHONE = { left: 0, top: 0, width: 300, height: 340 };

it.each([
  ['on one spot', blobs([[150, 170]], 30, 0)],
  ['in a corner', blobs([[3, 3]], 15, 3)],
  ['in a crowd', blobs([[150, 170]], 60, 90)],
])('labels all centers %s, clear of each other and of every mark', (_, centers) => {
  const labels = centers.map(([left, top]) => ({ left, top, width: 34, height: 18 }));
  const boxes = placeLabels(labels, PHONE).filter((box) => box !== undefined);
  expect(boxes).toHaveLength(centers.length);
  const marks = centers.map(([left, top]) => boxAt(left, top, 16, 16));
  for (const box of boxes) {
    expect([...boxes, ...marks].filter((other) => overlap(box, other))).toEqual([box]);
    expect(Math.min(box.left, box.top, 266 - box.left, 322 - box.top)).toBeGreaterThanOrEqual(0);
  }
});
