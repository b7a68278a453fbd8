// The live source for a file that grows and rotates, a gzip file or a named pipe.

import { closeSync, constants, openSync, readSync, statSync } from 'node:fs';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { ArgumentCheck } from '../../lib/model/arguments.js';
import { IoError, ProbiError } from '../../lib/model/errors.js';
import { startOfSource } from '../../lib/model/sourceStart.js';
import { fileError } from './files.js';
import { wholeLinesLength } from './chunks.js';
import { checkFeedOptions, type FeedBatch, type FeedOptions, type LiveSource } from './feed.js';
import { liveSource } from './liveSource.js';
import { pause } from './waiting.js';
import { lineBatches } from './streamFeed.js';
import { FileFollower } from './follow/fileFollower.js';
import { CHUNK_BYTES, entryAt, GrowingFile } from './follow/growingFile.js';
import { advanced, NO_BYTES, type FilePosition } from './follow/position.js';

/** The options of `followFile`. */
export interface FollowFileOptions extends FeedOptions {
  /** False ends at the end of the file, where it would wait for more. Default: true. */
  readonly follow?: boolean;
}

type Batches = AsyncIterable<FeedBatch<Uint8Array>>;

/** Polling also works on network shares, where change events do not. */
const POLL_MS = 50;

/**
 * The bytes of a file from its start, and then each line as it is appended. It goes on through
 * rotation and truncation. Under `runFeed` with a checkpoint, it resumes where it left off.
 *
 * @example
 * followFile('readings.csv').pipe(parse({ live: true, skipBad: true }));
 *
 * @see fromFile, for a file that is complete
 */
export function followFile(
  path: string | URL,
  options: FollowFileOptions = {},
): LiveSource<Uint8Array> {
  const check = new ArgumentCheck('followFile');
  const name = path instanceof URL ? fileURLToPath(path) : path;
  check.rule(typeof name === 'string' && name !== '', 'path', 'a path', path);
  checkFeedOptions(check, options, ['follow']);
  check.type('follow', options.follow, 'boolean');
  if (isPipe(name)) {
    return liveSource({
      name,
      recovery: 'journal',
      open: ({ signal }) => lineBatches(pipeChunks(name, signal), name, signal, options),
    });
  }
  return liveSource({
    name,
    recovery: 'reread',
    open({ signal, checkpoint }) {
      const follower = new FileFollower(name, options, checkpoint?.restore('file'));
      checkpoint?.track('file', () => follower.position);
      return fileBatches(name, follower, options, signal);
    },
  });
}

async function* fileBatches(
  path: string,
  follower: FileFollower,
  options: FollowFileOptions,
  signal: AbortSignal,
): Batches {
  const { follow = true, onStatus, onNote } = options;
  let file: GrowingFile | undefined;
  try {
    if (!follower.position && statSync(path).isDirectory()) throw fileError('read', path, FOLDER);
    onStatus?.('connected', `reading ${path}`);
    file = entryAt(path) && new GrowingFile(path);
    if (file?.isPacked) return yield* gzipBatches(file, follower, signal);
    file?.close();
    for (let isMissing = false; !signal.aborted;) {
      const batch = (await follower.next()) ?? (follow ? undefined : follower.takeUnfinished());
      if (isMissing !== (!batch && !follower.isOpen && !entryAt(path))) {
        isMissing = !isMissing;
        if (!follow) throw fileError('read', path, { code: 'ENOENT' });
        if (isMissing) onStatus?.('reconnecting', `waiting for ${path} to appear`);
        else onStatus?.('connected', `reading ${path}`);
      }
      if (batch) yield batch;
      else if (!follow) return;
      await (batch ? nextTurn() : pause(POLL_MS, signal));
    }
    if (follower.unfinished.length > 0) {
      onNote?.(`the last line of ${path} has no line end yet, and was not read`);
    }
  } catch (error) {
    throw error instanceof ProbiError ? error : fileError('read', path, error);
  } finally {
    file?.close();
    follower.close();
  }
}

/** A gzip file is not waited on or rotated. Its position counts unpacked bytes. */
async function* gzipBatches(
  file: GrowingFile,
  place: { position: FilePosition | undefined },
  signal: AbortSignal,
): Batches {
  const { path, inode, modified } = file.entry;
  place.position ??= { inode, modified, offset: 0, head: NO_BYTES, tail: NO_BYTES };
  if (!(await file.holds(place.position))) {
    throw new IoError(`${path} is not the file that the checkpoint was reading`);
  }
  while (!signal.aborted) {
    const position: FilePosition = place.position;
    const chunk = await file.read(position.offset, CHUNK_BYTES);
    if (chunk.length === 0) return;
    const bytes = chunk.subarray(0, wholeLinesLength(chunk) || chunk.length);
    yield {
      inputs: [position.offset === 0 ? startOfSource(bytes, path) : bytes],
      commit: () => (place.position = advanced(position, bytes)),
    };
  }
}

const FOLDER = { code: 'EISDIR' };

/** A named pipe, or a device such as a serial port. */
function isPipe(path: string): boolean {
  try {
    const stats = statSync(path);
    return !stats.isFile() && !stats.isDirectory();
  } catch {
    return false;
  }
}

/** Polls, since a stop could not interrupt a blocking read. A pipe ends when its writer closes it. */
async function* pipeChunks(path: string, signal: AbortSignal): AsyncIterable<Uint8Array> {
  const waitsForWriter = statSync(path).isFIFO() && !/^\/(dev|proc)\//.test(path);
  const descriptor = openSync(path, constants.O_RDONLY | constants.O_NONBLOCK | constants.O_NOCTTY);
  const buffer = Buffer.allocUnsafe(CHUNK_BYTES);
  let hasBegun = !waitsForWriter;
  let delay = 1;
  try {
    while (!signal.aborted) {
      let length = -1;
      try {
        length = readSync(descriptor, buffer);
      } catch (error) {
        if ((error as NodeJS.ErrnoException).code !== 'EAGAIN') throw error;
      }
      if (length === 0 && hasBegun) return;
      hasBegun ||= length !== 0;
      delay = length > 0 ? 1 : Math.min(POLL_MS, 2 * delay);
      if (length > 0) yield Buffer.from(buffer.subarray(0, length));
      else await pause(delay, signal);
    }
  } finally {
    closeSync(descriptor);
  }
}
