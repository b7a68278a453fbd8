import { expect, it } from 'vitest';
import { thin } from '../../../../pipelines/dashboard/view/thinning.js';

const group = (name: string, length: number, mass = 1) =>
  Array.from({ length }, () => ({ name, mass }));

it('keeps all that fits', () => {
  expect(thin([group('a', 2), [], group('b', 1)], 3)).toEqual([...group('a', 2), ...group('b', 1)]);
});

it('keeps the limit, the mass, heavy items and small groups', () => {
  const big = [...group('light', 50_000), ...group('heavy', 1, 9000)];
  const kept = thin([big, group('rare', 3, 1e-6)], 2000);
  expect(kept.length).toBeLessThanOrEqual(2000);
  expect(kept.reduce((sum, { mass }) => sum + mass, 0) / 59_000).toBeCloseTo(1, 1);
  expect(kept.filter(({ name }) => name !== 'light')).toEqual([
    ...group('heavy', 1, 9000),
    ...group('rare', 3, 1e-6),
  ]);
});
