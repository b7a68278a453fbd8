// Opens the inputs of `publish`, and tells those that can be read twice from endless feeds.

import { basename } from 'node:path';
import type { Chunks } from '../../sources/chunks.js';
import { contentOf } from '../../sources/content.js';
import { inputFile, readChunks } from '../../sources/inputFile.js';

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

export async function openSource(input: PublishInput): Promise<Source> {
  if (typeof input !== 'string') return pipeSource('the stream', contentOf('the stream', input));
  const file = inputFile(input);
  // A file that grows meanwhile must give the same bytes each time.
  const read = (): Chunks => readChunks(file, { limit: file.size });
  if (file.size === undefined) return pipeSource(file.name, read());
  return { name: input, label: basename(input), isFeed: false, isSlow: false, read };
}

async function pipeSource(name: string, content: Chunks): Promise<Source> {
  const iterator = content[Symbol.asyncIterator]();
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
