// The frozen journals of each version: they replay, and damage in them is never passed over.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { Journal, readJournal } from '../../../pipelines/live/checkpoint/journal.js';
import { root, scratchFolder } from '../../support/cli.js';

const file = scratchFolder();
const frozen = (version: number) =>
  readFileSync(join(root, `fixtures/checkpoints/v${version}.journal`));
const BATCHES = [['1,2'], [{ topic: 'a', payload: '3,4', packetId: 9 }], ['5,6']];

describe.each([1, 2])('a journal of version %i', (version) => {
  it('replays, also when its last record is cut', () => {
    expect(readJournal(file('whole', frozen(version)))?.batches).toEqual(BATCHES);
    const cut = file('cut', frozen(version).subarray(0, -2));
    expect(readJournal(cut)?.batches).toEqual(BATCHES.slice(0, 2));
  });

  it('is refused if any one bit is flipped', () => {
    for (let bit = 0; bit < 8 * frozen(version).length; bit++) {
      const bytes = frozen(version);
      bytes[bit >> 3] ^= 1 << (bit & 7);
      expect(() => readJournal(file('flipped', bytes)), `bit ${bit}`).toThrow(
        /it is corrupt|not a probi journal|upgrade probi/,
      );
    }
  });
});

it('writes the frozen bytes of version 2', () => {
  const journal = new Journal(file('written'));
  for (const batch of BATCHES) journal.append(new Uint8Array(16).fill(7), batch, false);
  journal.close();
  expect(readFileSync(file('written'))).toEqual(frozen(2));
});
