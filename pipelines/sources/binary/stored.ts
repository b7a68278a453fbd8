// Gives the formats that keep their index at the end a way to read any part of their bytes.

import { closeSync, openSync, readSync } from 'node:fs';
import { MAX_BLOCK_BYTES, MAX_BLOCK_TEXT } from '../../../lib/model/inputLimits.js';
import type { Chunks } from '../chunks.js';

export interface Stored {
  readonly size: number;
  /** Gives the bytes in memory of their own. Throws if they are not all there. */
  read(start: number, end: number): Uint8Array<ArrayBuffer>;
  close(): void;
}

const MAX_READ_BYTES = 2 ** 31 - 1;

export function storedFile(path: string, size: number): Stored {
  const file = openSync(path, 'r');
  const read: Stored['read'] = (start, end) => {
    const bytes = new Uint8Array(Buffer.allocUnsafeSlow(checkedLength(start, end, size)).buffer);
    for (let done = 0; done < bytes.length;) {
      const length = readSync(file, bytes, done, bytes.length - done, start + done);
      if (length === 0) throw new Error('the file shrank while it was read');
      done += length;
    }
    return bytes;
  };
  return { size, read, close: () => closeSync(file) };
}

/** Holds a pipe, or the content of a packed file, in memory. */
export async function storedInMemory(chunks: Chunks, what: string): Promise<Stored> {
  const held: Uint8Array[] = [];
  let size = 0;
  for await (const chunk of chunks) {
    held.push(new Uint8Array(chunk));
    if ((size += chunk.length) <= MAX_BLOCK_BYTES) continue;
    throw new Error(
      `${what} keeps its index at the end, so one that is piped or packed may have at most ${MAX_BLOCK_TEXT}; give it as a plain file`,
    );
  }
  const bytes = Buffer.concat(held.splice(0));
  const read: Stored['read'] = (start, end) =>
    new Uint8Array(bytes.subarray(start, start + checkedLength(start, end, size)));
  return { size, read, close: () => undefined };
}

function checkedLength(start: number, end: number, size: number): number {
  if (!(start >= 0 && start <= end && end <= size)) throw new Error('it points past its own end');
  if (end - start > MAX_READ_BYTES) throw new Error('more than 2 GiB would be in memory at once');
  return end - start;
}

/** Runs a library's decoder, and words its failure. */
export async function decoding<Result>(
  format: string,
  decode: () => Result | Promise<Result>,
): Promise<Result> {
  try {
    return await decode();
  } catch (cause) {
    const [detail] = String((cause as Error).message).split('\n');
    throw new Error(`the ${format} data cannot be decoded (${detail.slice(0, 200)})`, { cause });
  }
}
