// Unpacks zstd a block at a time. fzstd neither bounds its memory nor checks a frame's checksum.

import { Decompress } from 'fzstd';
import xxhash from 'xxhash-wasm';
import { ByteQueue } from './byteQueue.js';

const MAGIC = 0xfd2fb528;
/** Of a frame that holds no data, without its last four bits. */
const SKIPPABLE = 0x184d2a5;
/** As in the zstd program. */
const MAX_WINDOW = 2 ** 27;
const MAX_BLOCK = 2 ** 17;

const corrupt = (cause?: unknown): Error => new Error('the zstd data is corrupt', { cause });

export async function* unzstd(chunks: AsyncIterable<Uint8Array>): AsyncIterable<Uint8Array> {
  const queue = new ByteQueue(chunks, 'zstd');
  const hashes = await xxhash();
  while (!(await queue.isAtEnd())) {
    const magic = await queue.take(4);
    if (magic.readUInt32LE() >>> 4 === SKIPPABLE) {
      let left = (await queue.take(4)).readUInt32LE();
      while (left > 0) left -= (await queue.take(Math.min(left, MAX_BLOCK))).length;
      continue;
    }
    if (magic.readUInt32LE() !== MAGIC) throw corrupt();
    let header: Uint8Array | undefined = await frameHeader(queue, magic);
    const checksumBytes = header[4] & 4;
    const hash = hashes.create64();
    const output: Uint8Array[] = [];
    const frame = new Decompress((bytes) => void output.push(bytes));
    for (let isLast = false; !isLast; header = undefined) {
      const start = await queue.take(3, header);
      const word = start.readUIntLE(start.length - 3, 3);
      if (word >> 3 > MAX_BLOCK) throw corrupt();
      isLast = (word & 1) === 1;
      const isRepeatedByte = (word & 6) === 2;
      const length = (isRepeatedByte ? 1 : word >> 3) + (isLast ? checksumBytes : 0);
      const block = await queue.take(length, start);
      try {
        frame.push(new Uint8Array(block.buffer), isLast);
      } catch (cause) {
        throw corrupt(cause);
      }
      if (checksumBytes > 0) {
        for (const bytes of output) hash.update(bytes);
        const sum = isLast ? block.readUInt32LE(block.length - 4) : undefined;
        if (isLast && Number(hash.digest() & 0xffffffffn) !== sum) throw corrupt();
      }
      yield* output.splice(0).filter((bytes) => bytes.length > 0);
    }
  }
}

async function frameHeader(queue: ByteQueue, magic: Uint8Array): Promise<Uint8Array> {
  const start = await queue.take(1, magic);
  const flags = start[4];
  // A frame of a single segment has no window of its own, but states its size.
  const windowBytes = flags & 32 ? 0 : 1;
  const sizeBytes = [1 - windowBytes, 2, 4, 8][flags >> 6];
  if (flags & 3) throw new Error('the zstd data needs a dictionary; unpack it first');
  const header = await queue.take(windowBytes + sizeBytes, start);
  const window = windowBytes
    ? 2 ** (10 + (header[5] >> 3))
    : header.subarray(5).reduceRight((size, byte) => 256 * size + byte, 0);
  if (window <= MAX_WINDOW) return header;
  throw new Error('the zstd data needs a window of more than 128 MiB; unpack it first');
}
