import { expect, it } from 'vitest';
import { ClusterStyles, COLOR_COUNT } from '../../../../pipelines/dashboard/view/styles.js';
import { fc, test } from '../../../support/property.js';

const clustering = (ids: number[]) => ({ ids, centers: ids.map((id) => [id]) });
const idLists = fc.array(fc.uniqueArray(fc.nat(30), { minLength: 1, maxLength: 20 }));

test.prop([idLists])('a cluster keeps its style, and shares it with no other', (steps) => {
  const styles = new ClusterStyles();
  let before = new Map<number, number>();
  for (const ids of steps) {
    const given = styles.assign(clustering(ids));
    expect(new Set(given).size).toBe(ids.length);
    expect(given).toEqual(ids.map((id, at) => before.get(id) ?? given[at]));
    before = new Map(ids.map((id, at) => [id, given[at]]));
  }
});

it('gives a few clusters different colors, however high their ids get', () => {
  const styles = new ClusterStyles();
  let last = -1;
  for (let id = 3; id < 40; id++) {
    const given = styles.assign(clustering([0, 1, 2, id]));
    expect(new Set(given.map((style) => style % COLOR_COUNT)).size).toBe(4);
    expect(given[3]).not.toBe(last);
    last = given[3];
  }
});

it('gives neighbors in a grid different colors', () => {
  const ids = [...Array(64).keys()];
  const centers = ids.map((id) => [id % 8, Math.floor(id / 8)]);
  const colors = new ClusterStyles().assign({ ids, centers }).map((style) => style % COLOR_COUNT);
  expect(ids.filter((id) => colors[id] === colors[id + 8])).toEqual([]);
});
