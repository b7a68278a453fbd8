import { copyFileSync, readFileSync, rmSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { sourceStartedBy, startOfSource } from '../../../lib/model/sourceStart.js';
import { CheckpointFile } from '../../../pipelines/live/checkpoint/checkpointFile.js';
import { Journal, readJournal } from '../../../pipelines/live/checkpoint/journal.js';
import { scratchFolder } from '../../support/cli.js';

const file = scratchFolder();

function journalOf(...batches: unknown[][]) {
  const journal = new Journal(file('written'));
  journal.clear();
  for (const batch of batches) journal.append(new Uint8Array(16).fill(7), batch, true);
  const bytes = readFileSync(file('written'));
  journal.close();
  return bytes;
}
const batchesIn = (bytes: Uint8Array) => readJournal(file('read', bytes))?.batches ?? [];

describe('the journal', () => {
  it('gives back lines, messages, and bytes with the mark of their source', () => {
    const message = { topic: 'a', payload: Uint8Array.of(1), packetId: 9 };
    const marked = startOfSource(Buffer.from('x\n'), 'pipe');
    const [first, [bytes]] = batchesIn(journalOf(['1,2', message], [marked])) as any[];
    expect(first).toEqual(['1,2', message]);
    expect([Buffer.from(bytes).toString(), sourceStartedBy(bytes)]).toEqual(['x\n', 'pipe']);
  });

  it('gives the whole batches of a journal that is cut anywhere, or filled up with zeros', () => {
    const bytes = journalOf(['a'], ['b']);
    const firstEnd = journalOf(['a']).length;
    for (let length = 0; length < bytes.length; length++) {
      const expected = length < firstEnd ? [] : [['a']];
      expect(batchesIn(bytes.subarray(0, length))).toEqual(expected);
      if (length < 30) continue;
      expect(batchesIn(Buffer.concat([bytes.subarray(0, length)], 4096))).toEqual(expected);
    }
  });

  it.each([
    [1, 'not a probi journal'],
    [8, 'newer than this probi reads'],
    [12, 'corrupt at byte 0'],
    [39, 'corrupt at byte 30'],
  ])('refuses one whose byte %i is wrong', (at, fault) => {
    const bytes = journalOf(['a'], ['b']);
    bytes[at]++;
    expect(() => batchesIn(bytes)).toThrow(fault);
  });

  it('is replayed only over the checkpoint that it follows', async () => {
    const [path, journal] = [file('c.ckpt'), file('c.ckpt.journal')];
    const notes: string[] = [];
    async function reopen() {
      const checkpoint = await CheckpointFile.open(path, (note) => notes.push(note));
      checkpoint.close();
      return checkpoint.takeJournaled();
    }
    const checkpoint = await CheckpointFile.open(path);
    checkpoint.begin(true);
    checkpoint.append(['a'], true);
    checkpoint.close();
    expect(await reopen()).toEqual([['a']]);

    // A crash between the save and the emptying of the journal.
    copyFileSync(journal, file('kept'));
    const next = await CheckpointFile.open(path);
    next.begin(true);
    next.close();
    copyFileSync(file('kept'), journal);
    expect([await reopen(), notes]).toEqual([[], []]);

    rmSync(path);
    expect([await reopen(), notes]).toEqual([[], [expect.stringContaining('another checkpoint')]]);
  });
});
