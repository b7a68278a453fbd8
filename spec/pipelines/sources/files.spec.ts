// A rename that the system refuses for a moment, as Windows does. The refusal is simulated.
import { readFileSync, renameSync } from 'node:fs';
import { expect, it, vi } from 'vitest';
import { writeAtomically } from '../../../pipelines/sources/files.js';
import { scratchFolder } from '../../support/cli.js';

vi.mock('node:fs', async (original) => {
  const fs = await original<typeof import('node:fs')>();
  return { ...fs, renameSync: vi.fn(fs.renameSync) };
});

const file = scratchFolder();
const refuse = (code: string) => () => {
  throw Object.assign(new Error(code), { code });
};

it('tries a refused rename again', () => {
  for (const code of ['EPERM', 'EBUSY', 'EACCES']) {
    vi.mocked(renameSync).mockImplementationOnce(refuse(code));
  }
  writeAtomically(file('busy', 'old'), 'new');
  expect(readFileSync(file('busy'), 'utf8')).toBe('new');
});

it('gives up on a refusal that lasts, and keeps the old content', () => {
  vi.spyOn(Atomics, 'wait').mockReturnValue('timed-out');
  vi.mocked(renameSync).mockImplementation(refuse('EACCES'));
  expect(() => writeAtomically(file('held', 'old'), 'new')).toThrow('permission denied');
  expect(readFileSync(file('held'), 'utf8')).toBe('old');
});
