import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { afterAll } from 'vitest';

export const root = fileURLToPath(new URL('../..', import.meta.url));
export const bin = join(root, 'dist/bin/probi.cjs');

/** Runs the built command to its end. */
export function probi(args: (string | number)[], input?: string | Uint8Array, env = {}) {
  return spawnSync(process.execPath, [bin, ...args.map(String)], {
    input,
    encoding: 'utf8',
    env: { ...process.env, ...env },
    maxBuffer: 2 ** 28,
    timeout: 100_000,
  });
}

/** The result of a command that must succeed, run with --json. */
export function probiJson(args: (string | number)[], input?: string | Uint8Array) {
  const { status, stdout, stderr } = probi([...args, '--json'], input);
  if (status !== 0) throw new Error(`probi ${args.join(' ')} ended with ${status}: ${stderr}`);
  return JSON.parse(stdout);
}

/** A folder for one spec file. Gives the path of a file in it, written if there is content. */
export function scratchFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'probi-'));
  afterAll(() => rmSync(folder, { recursive: true, force: true }));
  return (name: string, content?: string | Uint8Array) => {
    const path = join(folder, name);
    if (content !== undefined) writeFileSync(path, content);
    return path;
  };
}
