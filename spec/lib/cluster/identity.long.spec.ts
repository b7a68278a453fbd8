// An id is new when its cluster is, and only then. All feeds are simulated.
import { from } from 'rxjs';
import { describe, expect, test } from 'vitest';
import { mergeReduce, pLloydPP, probiReduce } from '../../../pipelines/index.js';
import { blobs, emitted, range } from '../../support/streams.js';

const live = (nodes, k, options) =>
  emitted(
    from(nodes).pipe(
      mergeReduce(600, probiReduce(k), options) as any,
      pLloydPP(k, { warmStart: true }),
    ),
  );
const idsIn = (lines) => new Set(lines.flatMap(({ ids }) => ids));
const idAt = ({ centers, ids }, place) => {
  const gaps = centers.map((center) => Math.hypot(...center.map((x, at) => x - place[at])));
  return ids[gaps.indexOf(Math.min(...gaps))];
};

describe.each([1, 2, 50, 200])('in %i columns', (dimension) => {
  /** So many deviations from the origin, along the diagonal. */
  const at = (way: number) => range(dimension).map(() => way / Math.sqrt(dimension));

  test.each([
    ['at once', 600],
    ['little by little', 40],
  ])('a cluster that replaces another 13 deviations away, %s, gets a new id', (_, emitEvery) => {
    const nodes = [...blobs([at(-60), at(0)], 600), ...blobs([at(-60), at(13)], 1200, { seed: 2 })];
    const lines = live(nodes, 2, { emitEvery, window: 600 }).slice(600 / emitEvery - 1);
    expect(lines[0].ids).not.toContain(idAt(lines.at(-1), at(13)));
    expect(new Set(lines.map((line) => idAt(line, at(-60)))).size).toBe(1);
    expect(idsIn(lines).size).toBe(3);
  });

  test('a cluster that drifts as far keeps its id', () => {
    const nodes = range(14).flatMap((way) => blobs([at(-60), at(way)], 150, { seed: way }));
    expect(idsIn(live(nodes, 2, { emitEvery: 150, window: 300 })).size).toBe(2);
  });

  test('a cluster of five nodes keeps its id as they are replaced', () => {
    const nodes = blobs([at(-90), at(0)], 300);
    expect(idsIn(live(nodes, 2, { emitEvery: 10, window: 10 })).size).toBe(2);
  });
});

describe.each([2, 20])('with six centers on four steady clusters in %i columns', (dimension) => {
  const places = range(5).map((index) => range(dimension).map((at) => (at ? 0 : 30 * index)));
  const steady = places.slice(0, 4);

  test.each([{}, { window: 1000 }])('100 lines have six ids (%o)', (forgetting) => {
    const lines = live(blobs(steady, 10_000), 6, { emitEvery: 100, ...forgetting });
    expect(idsIn(lines).size).toBe(6);
  });

  test('a spare center that goes to a fifth cluster gets a new id', () => {
    const nodes = [...blobs(steady, 1000), ...blobs(places, 1000)];
    const lines = live(nodes, 6, { emitEvery: 500 });
    expect(idAt(lines.at(-1), places[4])).toBe(6);
  });
});
