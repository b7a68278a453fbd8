// Checks the path of a file that a command is to write.

import { closeSync, openSync, readSync, statSync, type Stats } from 'node:fs';
import { dirname } from 'node:path';
import { constants, gunzipSync } from 'node:zlib';
import { ArgumentError } from '../../lib/model/errors.js';
import { startsWithMagic } from '../../lib/summary/magic.js';
import { fileError } from '../sources/files.js';

const DATA_NAME =
  /\.(csv|tsv|txt|dat|data|log|json|jsonl|ndjson|gz|zst|zip|parquet|arrows?|feather|xlsx)$/i;
/** As `--labels` appends them to a header, or to a line of JSON. */
const LABEL_NAMES =
  /cluster(?:":[^,]+,"|[^\w\n]+)(?:probi_)*distance(?:":[^,]+,"|[^\w\n]+)(?:probi_)*score/;

/** Refuses, before the long work, an output that cannot be made or would replace data. */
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
  // In `--report a.csv b.csv` the user may mean two inputs, but the flag takes the first.
  if (output?.size && DATA_NAME.test(path) && !holdsOurOutput(path)) {
    throw new ArgumentError(
      `${flag} ${path} would replace what looks like data; name another file, or delete it first`,
    );
  }
}

function holdsOurOutput(path: string): boolean {
  let head = Buffer.alloc(2 ** 16);
  try {
    const file = openSync(path, 'r');
    head = head.subarray(0, readSync(file, head));
    closeSync(file);
    if (/\.gz$/i.test(path) && !startsWithMagic(head)) {
      // A short start of the packed bytes is enough for a header, and cannot unpack to much.
      head = gunzipSync(head.subarray(0, 2 ** 13), { finishFlush: constants.Z_SYNC_FLUSH });
    }
  } catch {
    return false;
  }
  const text = head.toString('latin1').replaceAll('\0', '');
  return startsWithMagic(head) || /^<!doctype html/i.test(text) || LABEL_NAMES.test(text);
}

function look(path: string): Stats | undefined {
  try {
    return statSync(path);
  } catch {
    return undefined;
  }
}
