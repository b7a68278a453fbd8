import { statSync, type Stats } from 'node:fs';
import { dirname } from 'node:path';
import { ArgumentError } from '../../lib/errors.js';
import { fileError } from '../files.js';

/** Refuses, before the long work, an output that cannot be made or would replace an input. */
export function checkOutputPath(flag: string, path: string, inputs: readonly string[]): void {
  if (path === '-') return;
  if (!look(dirname(path))?.isDirectory()) throw fileError('write', path, { code: 'ENOENT' });
  const output = look(path);
  if (output?.isDirectory()) throw fileError('write', path, { code: 'EISDIR' });
  const isOutput = (input?: Stats): boolean =>
    input?.ino === output?.ino && input?.dev === output?.dev;
  if (output?.isFile() && inputs.map(look).some(isOutput)) {
    throw new ArgumentError(`${flag} ${path} would replace an input`);
  }
}

function look(path: string): Stats | undefined {
  try {
    return statSync(path);
  } catch {
    return undefined;
  }
}
