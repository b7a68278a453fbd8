import { expect, it } from 'vitest';
import {
  brief,
  columnFormat,
  meters,
  percent,
  tickLabels,
  withoutZeros,
} from '../../../pipelines/dashboard/page/format.js';
import { rangeOf, ticksOf, Viewport } from '../../../pipelines/dashboard/page/viewport.js';
import { fc, test } from '../../support/property.js';

const box = { left: 40, top: 0, width: 600, height: 400 };

it('writes figures for people', () => {
  expect([0, 0.012345, 1234.56, 43_210_100, 2e30].map(brief)).toEqual([
    '0',
    '0.01235',
    '1,235',
    '43.21M',
    '2e+30',
  ]);
  expect([12.5, 1500].map(meters)).toEqual(['12.50 m', '1.500 km']);
  expect([0, 1e-5, 0.256].map(percent)).toEqual(['0.0%', '<0.1%', '25.6%']);
});

it.each([[[1e9 + 0.25, 1e9 + 0.5]], [[1e-9, 1.001e-9]], [[1e18, 1e18 + 1024]], [[-0.001, 0.001]]])(
  'tells %j apart in a column',
  (values) => expect(new Set(values.map(columnFormat(values))).size).toBe(2),
);

const size = fc.integer({ min: -200, max: 140 }).map((power) => 10 ** power);
const digits = fc.integer({ min: -999, max: 999 });

test.prop([size, digits, digits, fc.integer({ min: 0, max: 20 })], { numRuns: 1000 })(
  'any range gets a few ticks with labels that differ',
  (size, start, length, finer) => {
    const ticks = ticksOf(rangeOf([start * size, (start + length / 10 ** finer) * size]), 10);
    expect(ticks.length).toBeGreaterThanOrEqual(3);
    expect(ticks.length).toBeLessThanOrEqual(11);
    expect(new Set(tickLabels(ticks)).size).toBe(ticks.length);
  },
);

it('draws a degree of longitude half as long as one of latitude at 60°', () => {
  const map = new Viewport({ x: [10, 11], y: [59, 61] }, box, true);
  expect(map.xScale / map.yScale).toBeCloseTo(0.5);
});

it('zooms about the pointer', () => {
  const before = new Viewport({ x: [0, 6], y: [0, 4] }, box, false);
  const after = new Viewport(before.moved(2, [before.left(1), before.top(3)]), box, false);
  expect([after.left(1), after.top(3), after.xScale]).toEqual([before.left(1), before.top(3), 200]);
});

it('drops the trailing zeros of decimals alone', () => {
  const texts = ['0.007600', '1.000M km', '1.05', '140,000'];
  expect(texts.map(withoutZeros)).toEqual(['0.0076', '1M km', '1.05', '140,000']);
});
