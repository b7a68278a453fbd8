// Who may take a checkpoint's lock, where process ids prove nothing.
import { mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { describe, expect, it } from 'vitest';
import { lock } from '../../../pipelines/live/checkpoint/lock.js';
import { scratchFolder } from '../../support/cli.js';
import { rows, startWatch } from '../../support/process.js';

const file = scratchFolder();

describe.each(['short', 'long'.repeat(30)])('the lock of a checkpoint in %s', (folder) => {
  it('holds for a stopped owner whose id is unknown here, and not for a dead one', async () => {
    mkdirSync(file(folder));
    const path = file(`${folder}/feed.ckpt`);
    const owner = startWatch([
      file('feed.csv', rows(0, 4)),
      '-k',
      2,
      '--every',
      4,
      '--checkpoint',
      path,
    ]);
    await owner.sees(4);
    owner.child.kill('SIGSTOP');
    // As the owner's lock looks from another container.
    writeFileSync(`${path}.lock`, '1 another-boot/1\n');
    await expect(lock(path)).rejects.toThrow('is in use by process 1');

    await owner.stop('SIGKILL');
    // As it looks without /proc, once the id is given to another process.
    writeFileSync(`${path}.lock`, `${process.ppid} \n`);
    const unlock = await lock(path);
    await expect(lock(path)).rejects.toThrow(`is in use by process ${process.pid}`);
    unlock();
    expect(readdirSync(dirname(path)).filter((name) => /\.(lock|sock)$/.test(name))).toEqual([]);
  });
});
