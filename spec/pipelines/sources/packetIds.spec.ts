import { expect, it } from 'vitest';
import { PacketIds } from '../../../pipelines/sources/packetIds.js';

const [SAME, OTHER] = [0x1234_5678, 0x2345_6789];
const idOf = (count: number) => ((count - 1) % 65_535) + 1;
const upTo = (last: number) => Array.from({ length: last }, (_, at) => at + 1);

function restoredAfter(counts: number[]) {
  const ids = new PacketIds();
  for (const count of counts) ids.add(idOf(count), SAME);
  return new PacketIds(ids.save());
}

it.each([50, 65_535, 65_540, 200_000])('knows what it took of %i, and not the next', (last) => {
  const ids = restoredAfter(upTo(last));
  expect([last - 40, last].map((count) => ids.holds(idOf(count), SAME))).toEqual([true, true]);
  expect(ids.holds(idOf(last + 1), SAME)).toBe(false);
  expect(ids.holds(idOf(last), OTHER)).toBe(false);
  expect(ids.countsUp).toBe(true);
});

it('does not trust the ids of a broker that reuses them', () => {
  expect(restoredAfter([...upTo(10), ...upTo(10), ...upTo(10)]).countsUp).toBe(false);
});

it('does not know an id that the broker passed over', () => {
  expect(restoredAfter([...upTo(65_540), 65_545]).holds(idOf(65_543), SAME)).toBe(false);
});
