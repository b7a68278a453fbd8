import { appendFileSync, cpSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { probi, root, scratchFolder } from '../../../support/cli.js';
import { publish, readings, startAedes } from '../../../support/mqtt.js';
import { linesOf, startWatch } from '../../../support/process.js';

const file = scratchFolder();
cpSync(join(root, 'fixtures/checkpoints'), file('.'), { recursive: true });

// These bytes are never made anew: every later release must go on from them.
describe('checkpoints of version 1', () => {
  it('go on in a file, with buckets, unfinished nodes and ids', () => {
    // It was saved after 53 rows of each device, of which b came first.
    appendFileSync(file('file-v1.csv'), 'a;0,5\nb;100,5\n'.repeat(2));
    const flags = '-k 2 --key device --node-size 5 --size 8 --no-follow --checkpoint'.split(' ');
    const { stdout } = probi(['watch', file('file-v1.csv'), ...flags, file('file-v1.ckpt')]);
    const last = linesOf(stdout).at(-1);
    expect(last).toMatchObject({ nodes: 22, rows: 110, skipped: 0, ids: [2, 1], columns: ['x'] });
    expect(last.weight).toBeCloseTo(22, 9);
    expect(last.centers.flat().map(Math.floor)).toEqual([0, 100]);
  });

  it('go on at a broker, with their journal and their client id', async () => {
    // The checkpoint holds 13 readings, and its journal 12 more.
    const { url, broker } = await startAedes();
    const ids: string[] = [];
    broker.on('client', ({ id }) => ids.push(id));
    const flags = '--topic plant/# -k 2 --key topic --node-size 5 --checkpoint'.split(' ');
    const watcher = startWatch([url, ...flags, file('mqtt-v1.ckpt')]);
    await watcher.says(/connected/);
    await publish(url, readings(25, 30));
    await watcher.sees(6);
    await watcher.stop();
    expect(watcher.last).toMatchObject({ nodes: 6, rows: 30, skipped: 0, weights: [3, 3] });
    expect(ids[0]).toBe('frozen');
  });
});
