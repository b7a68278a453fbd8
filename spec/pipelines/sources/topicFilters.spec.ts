import { expect, it } from 'vitest';
import {
  overlap,
  topicMatcher,
  withoutCovered,
  withoutOverlap,
} from '../../../pipelines/sources/topicFilters.js';

it.each([
  ['a/#', 'a', true],
  ['a/+', 'a', false],
  ['a/+', 'a/', true],
  ['+', '/a', false],
  ['#', '$SYS/load', false],
  ['$SYS/#', '$SYS/load', true],
  ['$SYS/#', 'load', false],
  ['$share/g/a/+', 'a/b', true],
  ['$queue/a/+', 'a/b', true],
  ['$exclusive/a', 'a', true],
])('%s matches %s: %s', (filter, topic, matches) => {
  expect(topicMatcher([filter])(topic)).toBe(matches);
});

it('covers each topic of any two filters exactly once', () => {
  const paths = (levels: string[], depth: number): string[] =>
    depth === 1
      ? levels
      : [
          ...levels,
          ...paths(levels, depth - 1).flatMap((rest) => levels.map((level) => `${level}/${rest}`)),
        ];
  const topics = paths(['a', 'b', 'c'], 3);
  const plain = paths(['a', 'b', '+'], 2);
  const filters = ['#', ...plain, ...plain.map((filter) => `${filter}/#`)];
  const hits = (some: string[], topic: string) =>
    some.filter((filter) => topicMatcher([filter])(topic)).length;
  for (const [at, one] of filters.entries()) {
    for (const other of filters.slice(at + 1)) {
      const pair = [one, other];
      const wanted = topics.filter((topic) => hits(pair, topic) > 0);
      const [fewer, joined] = [withoutCovered(pair), withoutOverlap(pair)];
      expect(overlap(one, other)).toBe(wanted.some((topic) => hits(pair, topic) === 2));
      expect(topics.filter((topic) => hits(fewer, topic) > 0)).toEqual(wanted);
      expect(wanted.filter((topic) => hits(joined, topic) !== 1)).toEqual([]);
    }
  }
});
