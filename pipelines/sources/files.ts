// Reads and writes whole files, and words the errors of the file system.

import {
  closeSync,
  fsyncSync,
  openSync,
  readFileSync,
  realpathSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { dirname } from 'node:path';
import { FormatError, IoError } from '../../lib/model/errors.js';

const REASONS: Record<string, string> = {
  ENOENT: 'no such file or folder',
  ENOTDIR: 'no such file or folder',
  EISDIR: 'it is a folder',
  EACCES: 'permission denied',
  EROFS: 'the file system is read-only',
  ENOSPC: 'the disk is full',
  EDQUOT: 'the disk quota is used up',
  EFBIG: 'the file would pass the size limit',
};

const BUSY_CODES = ['EPERM', 'EACCES', 'EBUSY'];
/** The delays double, and so add up to about five seconds. */
const LONGEST_DELAY_MS = 2560;

export function fileError(action: 'read' | 'write', path: string, cause: unknown): IoError {
  const { code = '', message } = cause as NodeJS.ErrnoException;
  return new IoError(`cannot ${action} ${path}: ${REASONS[code] ?? message}`, { cause });
}

/** Runs `read`, and puts `what` before the message of a `FormatError`, which only says "it". */
export function naming<Result>(what: string, read: () => Result): Result {
  try {
    return read();
  } catch (cause) {
    if (!(cause instanceof FormatError)) throw cause;
    throw new FormatError(`${what}: ${cause.message}`, { cause });
  }
}

export function readWhole(path: string): Buffer {
  try {
    return readFileSync(path === '-' ? 0 : path);
  } catch (error) {
    throw fileError('read', path, error);
  }
}

/** Whole, or in pieces that need not fit in memory together. */
type Content = Uint8Array | string | Iterable<Uint8Array>;

/** After a crash or a full disk, the file holds either what it held before or all of `content`. */
export function writeAtomically(path: string, content: Content): void {
  let temporary: string | undefined;
  try {
    const existing = statSync(path, { throwIfNoEntry: false });
    // A rename would replace a device or a pipe.
    if (existing && !existing.isFile()) return writePieces(path, content);
    const target = existing ? realpathSync(path) : path;
    temporary = `${target}.${process.pid}.tmp`;
    writePieces(temporary, content, { flush: true, mode: existing?.mode });
    renamePatiently(temporary, target);
    syncFolder(dirname(target));
  } catch (error) {
    if (temporary && (error as NodeJS.ErrnoException).code !== 'ENOTDIR')
      rmSync(temporary, { force: true });
    throw fileError('write', path, error);
  }
}

/** Windows refuses a rename while a virus scanner, an indexer or a reader has either file open. */
function renamePatiently(from: string, to: string): void {
  for (let delay = 5; ; delay *= 2) {
    try {
      return renameSync(from, to);
    } catch (error) {
      const { code = '' } = error as NodeJS.ErrnoException;
      if (!BUSY_CODES.includes(code) || delay > LONGEST_DELAY_MS) throw error;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, delay);
    }
  }
}

function writePieces(
  path: string,
  content: Content,
  options: { flush?: boolean; mode?: number } = {},
): void {
  const pieces =
    typeof content === 'string' || ArrayBuffer.isView(content)
      ? [content as Uint8Array | string]
      : content;
  const file = openSync(path, 'w', options.mode);
  try {
    for (const piece of pieces) writeFileSync(file, piece);
    if (options.flush) fsyncSync(file);
  } finally {
    closeSync(file);
  }
}

/** Makes a rename last through a power cut. Windows cannot open a folder. */
function syncFolder(path: string): void {
  if (process.platform === 'win32') return;
  const folder = openSync(path, 'r');
  try {
    fsyncSync(folder);
  } finally {
    closeSync(folder);
  }
}
