// The live source for a file that grows and rotates, a gzip file or a named pipe.

import { closeSync, constants, createReadStream, openSync, readSync, statSync } from 'node:fs';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { ArgumentCheck } from '../../lib/model/arguments.js';
import { IoError, ProbiError } from '../../lib/model/errors.js';
import { startOfSource } from '../../lib/model/sourceStart.js';
import { fileError } from './files.js';
import { isGzip, unpacked, wholeLinesLength } from './chunks.js';
import { checkFeedOptions, type FeedBatch, type FeedOptions, type LiveSource } from './feed.js';
import { liveSource } from './liveSource.js';
import { pause } from './waiting.js';
import { lineBatches } from './streamFeed.js';
import {
  advanced,
  entryAt,
  findFile,
  GrowingFile,
  successorOf,
  type FilePosition,
} from './growingFile.js';

/** The options of `followFile`. */
export interface FollowFileOptions extends FeedOptions {
  /** False ends at the end of the file, where it would wait for more. Default: true. */
  readonly follow?: boolean;
}

type Batches = AsyncIterable<FeedBatch<Uint8Array>>;

const CHUNK_BYTES = 128 * 1024;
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
      const follower = new FileFollower(name, options, signal, checkpoint?.restore('file'));
      checkpoint?.track('file', () => follower.position);
      return follower.batches();
    },
  });
}

/** Reads a file and its successors through rotations. `position` is the end of what is committed. */
class FileFollower {
  constructor(
    private readonly path: string,
    private readonly options: FollowFileOptions,
    private readonly signal: AbortSignal,
    public position: FilePosition | undefined,
  ) {}

  async *batches(): Batches {
    const { path, options } = this;
    let file: GrowingFile | undefined;
    try {
      if (!this.position && statSync(path).isDirectory()) throw fileError('read', path, FOLDER);
      if (entryAt(path) && isGzipFile(path)) return yield* this.gzipBatches();
      options.onStatus?.('connected', `reading ${path}`);
      file = this.position ? await this.findAgain(this.position) : this.begin(path);
      while (file) {
        const next: string | undefined = yield* this.readToEnd(file);
        file.close();
        if (next === undefined) return;
        if (next === REWRITTEN) file = await this.findAgain(this.position as FilePosition);
        else {
          options.onNote?.(`${path} was rotated; going on with ${next}`);
          file = this.begin(next);
        }
      }
    } catch (error) {
      throw error instanceof ProbiError ? error : fileError('read', path, error);
    } finally {
      file?.close();
    }
  }

  private begin(path: string): GrowingFile {
    const file = new GrowingFile(path);
    this.position = file.start;
    return file;
  }

  /** The file that holds the position, or else the one that now has the name, from its start. */
  private async findAgain(position: FilePosition): Promise<GrowingFile | undefined> {
    const { path, options, signal } = this;
    const found = findFile(path, position);
    if (found) {
      this.position = { ...position, inode: found.inode };
      return found;
    }
    if (!entryAt(path) && options.follow !== false) {
      options.onStatus?.('reconnecting', `waiting for ${path} to appear`);
      while (!entryAt(path) && !signal.aborted) await pause(POLL_MS, signal);
      if (signal.aborted) return undefined;
      options.onStatus?.('connected', `reading ${path}`);
    }
    const file = this.begin(path);
    if (position.offset > 0) {
      options.onNote?.(`${path} was truncated or replaced; reading it from its start`);
    }
    return file;
  }

  /** Reads until there is another file to go to, and returns its path; or until the end. */
  private async *readToEnd(
    file: GrowingFile,
  ): AsyncGenerator<FeedBatch<Uint8Array>, string | undefined> {
    const { path, signal } = this;
    const { follow = true, onNote } = this.options;
    let successor: string | undefined;
    let cutBytes = 0;
    while (!signal.aborted) {
      const position = this.position as FilePosition;
      const bytes = file.read(position.offset, CHUNK_BYTES);
      if (!file.holds(position)) return REWRITTEN;
      // The writer may be in the middle of the last line.
      const takesCutLine = bytes.length === CHUNK_BYTES || !follow || successor !== undefined;
      const length = wholeLinesLength(bytes) || (takesCutLine ? bytes.length : 0);
      cutBytes = length === 0 ? bytes.length : 0;
      if (length > 0) {
        yield this.batchOf(bytes.subarray(0, length), file.path);
        await nextTurn();
        continue;
      }
      // The old file is read once more after its successor is seen, so that no last line is lost.
      if (successor !== undefined) return successorOf(file, path) ?? REWRITTEN;
      successor = successorOf(file, path);
      if (successor !== undefined) continue;
      if (!follow) return undefined;
      await pause(POLL_MS, signal);
    }
    if (cutBytes > 0) onNote?.(`the last line of ${path} has no line end yet, and was not read`);
    return undefined;
  }

  /** A gzip file does not grow. Its position counts unpacked bytes. */
  private async *gzipBatches(): Batches {
    const { path, signal, position: saved } = this;
    const file = new GrowingFile(path);
    file.close();
    let seen = file.start;
    this.position ??= seen;
    this.options.onStatus?.('connected', `reading ${path}`);
    let held: Uint8Array = new Uint8Array();
    for await (const chunk of unpacked(createReadStream(path))) {
      if (signal.aborted) return;
      const passed = chunk.subarray(0, Math.max(0, (saved?.offset ?? 0) - seen.offset));
      seen = advanced(seen, passed);
      if (saved && seen.offset < saved.offset) continue;
      if (saved && Buffer.compare(seen.tail, saved.tail) !== 0) break;
      const bytes = Buffer.concat([held, chunk.subarray(passed.length)]);
      const length = wholeLinesLength(bytes) || (bytes.length >= CHUNK_BYTES ? bytes.length : 0);
      held = bytes.subarray(length);
      if (length > 0) yield this.batchOf(bytes.subarray(0, length), path);
    }
    if (saved && (seen.offset < saved.offset || Buffer.compare(seen.tail, saved.tail) !== 0)) {
      throw new IoError(`${path} is not the file that the checkpoint was reading`);
    }
    if (held.length > 0) yield this.batchOf(held, path);
  }

  private batchOf(bytes: Uint8Array, name: string): FeedBatch<Uint8Array> {
    const position = this.position as FilePosition;
    return {
      inputs: [position.offset === 0 ? startOfSource(bytes, name) : bytes],
      commit: () => (this.position = advanced(position, bytes)),
    };
  }
}

const FOLDER = { code: 'EISDIR' };
/** `readToEnd` returns this for a file that no longer holds the bytes that were read from it. */
const REWRITTEN = '';

function isGzipFile(path: string): boolean {
  const file = new GrowingFile(path);
  try {
    return isGzip(file.read(0, 2));
  } finally {
    file.close();
  }
}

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
