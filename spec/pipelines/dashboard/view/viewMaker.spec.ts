import { expect, it } from 'vitest';
import { Scene } from '../../../../pipelines/dashboard/page/scene.js';
import { ViewMaker } from '../../../../pipelines/dashboard/view/viewMaker.js';
import { blobs, clustered } from '../support.js';

/** As the page gets it. */
async function sceneOf(readings: number[][], k: number, size?: number, columns?: string[]) {
  const [summary, result] = await clustered(readings, k, size);
  const view = new ViewMaker().make(
    summary,
    { ...result, ...(columns && { columns }) },
    result.ids,
  );
  return new Scene(JSON.parse(JSON.stringify(view)));
}

it('keeps small differences far from the origin, and beside a far node', async () => {
  const values = [...[0, 1, 2, 10, 11, 12].map((value) => 1e9 + value / 100), -1e12];
  const scene = await sceneOf(
    values.map((value) => [value, 0]),
    3,
  );
  const drawn = [...scene.axis(0).positions].sort((a, b) => a - b);
  expect(drawn.slice(1)).toEqual(values.slice(0, -1).map((value) => expect.closeTo(value, 5)));
});

it('puts each node in the cluster of its nearest center', async () => {
  const scene = await sceneOf(
    blobs(
      [
        [0, 0],
        [50, 0],
      ],
      300,
    ),
    2,
  );
  const sides = [...scene.axis(0).positions].map((x) => Number(x > 25));
  expect(scene.view.dots.clusters).toEqual(sides);
  expect(sides).toHaveLength(300);
});

it('draws fewer nodes where there are many columns, but always the most outlying', async () => {
  const far = Array(600).fill(3);
  const scene = await sceneOf([...blobs([Array(600).fill(0)], 1500), far], 1);
  const { dots, outliers } = scene.view;
  expect(dots).toMatchObject({ thinned: true, count: 1010 });
  expect(outliers[0].median).toEqual(far);
  expect(scene.axis(599).positions[outliers[0].dot]).toBeCloseTo(3);
});

it.each([
  [
    ['1', '2'],
    ['Column 1', 'Column 2'],
  ],
  [
    ['up.gps.lat', 'up.gps.lon'],
    ['lat', 'lon'],
  ],
  [
    ['a.x', 'b.x'],
    ['a.x', 'b.x'],
  ],
  [
    ['PM2.5', 'PM2.5 raw'],
    ['PM2.5', 'PM2.5 raw'],
  ],
])('calls the columns %j %j', async (columns, names) => {
  expect((await sceneOf([[1, 2]], 1, undefined, columns)).names).toEqual(names);
});
