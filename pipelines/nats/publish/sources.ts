import { createReadStream, statSync } from 'node:fs';
import { basename } from 'node:path';
import { unpacked, type Chunks } from '../../sources/chunks.js';
import { fileError } from '../../sources/files.js';

/** A path, `-` for standard input, or bytes from anywhere. */
export type PublishInput = string | Chunks;

/** One input of `publish`. */
export interface Source {
  /** What messages call it. */
  readonly name: string;
  /** With the content, what tells it from other inputs. */
  readonly label: string;
  /** A feed has no end in sight, and can be read only once. */
  readonly isFeed: boolean;
  /** Whether the feed gives too little to wait for more rows before settling its dialect. */
  readonly isSlow: boolean;
  read(): Chunks;
}

/** A pipe that ends within these limits is known by its content, as a file is. */
const PIPE_WAIT_MS = 3000;
const PIPE_BYTES = 256 * 2 ** 20;
const SLOW_FEED_BYTES = 64 * 1024;
const CHUNK_BYTES = 256 * 1024;

export async function openSource(input: PublishInput): Promise<Source> {
  if (input === '-') return pipeSource('standard input', process.stdin);
  if (typeof input !== 'string') return pipeSource('the stream', input);
  const size = sizeOf(input);
  if (size === undefined) return pipeSource(input, createReadStream(input));
  // A file that grows meanwhile must give the same bytes each time.
  const stored = (): Chunks | Uint8Array[] =>
    size === 0 ? [] : createReadStream(input, { end: size - 1, highWaterMark: CHUNK_BYTES });
  const read = (): Chunks => contentOf(input, stored());
  return { name: input, label: basename(input), isFeed: false, isSlow: false, read };
}

/** Undefined for a pipe or a device. */
function sizeOf(path: string): number | undefined {
  try {
    const stats = statSync(path);
    if (stats.isDirectory()) throw Object.assign(new Error(), { code: 'EISDIR' });
    return stats.isFile() ? stats.size : undefined;
  } catch (error) {
    throw fileError('read', path, error);
  }
}

async function pipeSource(name: string, stored: Chunks): Promise<Source> {
  const iterator = contentOf(name, stored)[Symbol.asyncIterator]();
  const head: Uint8Array[] = [];
  let length = 0;
  let pending = iterator.next();
  let next: IteratorResult<Uint8Array> | undefined = await pending;
  let timer: NodeJS.Timeout | undefined;
  const late = new Promise<undefined>((resolve) => {
    timer = setTimeout(() => resolve(undefined), PIPE_WAIT_MS);
  });
  try {
    while (next && !next.done) {
      head.push(next.value);
      length += next.value.length;
      pending = iterator.next();
      next = length < PIPE_BYTES ? await Promise.race([pending, late]) : undefined;
    }
  } finally {
    clearTimeout(timer);
  }
  // A failure is met again when the feed is read.
  pending.catch(() => undefined);
  const isFeed = next === undefined;
  async function* read(): Chunks {
    yield* isFeed ? head.splice(0) : head;
    for (let rest = await pending; !rest.done; rest = await iterator.next()) yield rest.value;
  }
  return { name, label: '', isFeed, isSlow: isFeed && length < SLOW_FEED_BYTES, read };
}

async function* contentOf(name: string, stored: Chunks | Uint8Array[]): Chunks {
  async function* pieces(): Chunks {
    for await (const chunk of stored) yield typeof chunk === 'string' ? Buffer.from(chunk) : chunk;
  }
  try {
    yield* unpacked(pieces());
  } catch (error) {
    throw fileError('read', name, error);
  }
}
