import { join } from 'node:path';
import { lastValueFrom, toArray } from 'rxjs';
import { expect, test } from 'vitest';
import { clusterReadings, clusterText } from '../../pipelines/index.js';
import { clusterFile } from '../../pipelines/node.js';
import { probiJson, root } from '../support/cli.js';

test('clusterFile gives what the command gives', async () => {
  const fleet = join(root, 'fixtures/simulated-fleet.csv');
  const clustering = await lastValueFrom(
    clusterFile(fleet, 4, { nodeSize: 10, size: 30, parse: { key: 'device' } }),
  );
  expect(
    probiJson(['cluster', fleet, '-k', 4, '--node-size', 10, '--size', 30, '--key', 'device']),
  ).toMatchObject(clustering);
});

test('clusterReadings takes an async iterable, and emits along the way', async () => {
  async function* readings() {
    yield* [[0], [1], [2], [10], [11], [12], [1]];
  }
  const clusterings = await lastValueFrom(
    clusterReadings(readings(), 2, { emitEvery: 6 }).pipe(toArray()),
  );
  expect(clusterings.map(({ centers, weights }) => [centers.flat(), weights])).toEqual([
    [
      [1, 11],
      [3, 3],
    ],
    [
      [1, 11],
      [4, 3],
    ],
  ]);
});

test('clusterText goes on the globe with geographic columns, and reports skipped rows', async () => {
  const skipped: unknown[] = [];
  const lines = ['lon,lat', '179,0', '-179,0', 'NA,0', '-178,0'];
  const options = {
    parse: { geo: ['lat', 'lon'] as const },
    onSkip: ({ line }: any) => void skipped.push(line),
  };
  expect(await lastValueFrom(clusterText(lines, 1, options))).toMatchObject({
    centers: [[0, -179]],
    geo: true,
  });
  expect(skipped).toEqual([4]);
});

test('a wrong argument throws at once', () => {
  expect(() => clusterReadings([], 0)).toThrow('clusterReadings: k must be');
  expect(() => clusterText([], 1, { columns: ['x'] } as any)).toThrow('an option must be one of');
});
