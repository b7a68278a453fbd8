// Samples the nodes of a summary that has more than a page can draw.

import { createRandom } from '../../../lib/model/random.js';

/**
 * About `limit` of the items, with masses that stand for all. Each group gets a part of the limit
 * whatever its mass, so that no small cluster vanishes from a picture.
 */
export function thin<Item extends { readonly mass: number }>(
  groups: readonly (readonly Item[])[],
  limit: number,
): Item[] {
  const count = groups.reduce((sum, group) => sum + group.length, 0);
  if (count <= limit) return groups.flat();
  return groups.flatMap((group) => {
    const part = (0.8 * group.length) / count + 0.2 / groups.length;
    return sampleByMass(group, Math.max(1, Math.floor(limit * part)));
  });
}

/** Priority sampling: heavy items stay as they are, and light ones stand for those left out. */
function sampleByMass<Item extends { readonly mass: number }>(
  items: readonly Item[],
  size: number,
): readonly Item[] {
  if (items.length <= size) return items;
  const random = createRandom();
  const priorities = Float64Array.from(items, ({ mass }) => mass / (1 - random()));
  const threshold = priorities.toSorted()[items.length - size - 1];
  return items
    .filter((_, at) => priorities[at] > threshold)
    .map((item) => ({ ...item, mass: Math.max(item.mass, threshold) }));
}
