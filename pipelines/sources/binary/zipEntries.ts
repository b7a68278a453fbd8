// Lists the files in a zip archive, and unpacks each with its size and checksum checked.

import { Readable } from 'node:stream';
import { promisify } from 'node:util';
import { crc32 } from 'node:zlib';
import yauzl, { type Entry, type Options, type ZipFile } from 'yauzl';
import type { Chunks } from '../chunks.js';
import { decoding, type Stored } from './stored.js';

export interface ZipEntry {
  readonly name: string;
  /** Unpacked. No more than this is ever read. */
  readonly size: number;
  read(): Chunks;
}

const MAX_ENTRIES = 100_000;
const PIECE_BYTES = 64 * 1024;

class StoredReader extends yauzl.RandomAccessReader {
  constructor(private readonly stored: Stored) {
    super();
  }

  override _readStreamForRange(start: number, end: number): Readable {
    const { stored } = this;
    function* pieces(): Iterable<Buffer> {
      for (let at = start; at < end; at += PIECE_BYTES) {
        yield Buffer.from(stored.read(at, Math.min(end, at + PIECE_BYTES)).buffer);
      }
    }
    return Readable.from(pieces(), { objectMode: false });
  }
}

export async function zipEntries(stored: Stored): Promise<ZipEntry[]> {
  const open = promisify<StoredReader, number, Options, ZipFile>(yauzl.fromRandomAccessReader);
  const options = { autoClose: false, lazyEntries: true };
  const zip = await open(new StoredReader(stored), stored.size, options).catch((cause: unknown) => {
    throw new Error('the zip data is cut short or corrupt', { cause });
  });
  if (zip.entryCount > MAX_ENTRIES) {
    throw new Error(`an archive may hold at most ${MAX_ENTRIES} files`);
  }
  const entries: Entry[] = [];
  zip.on('entry', (entry: Entry) => (entries.push(entry), zip.readEntry()));
  await decoding(
    'zip',
    () => new Promise((end, fail) => zip.on('end', end).on('error', fail).readEntry()),
  );
  return entries.map((entry) => ({
    name: entry.fileName,
    size: entry.uncompressedSize,
    read: () => contentOf(zip, entry),
  }));
}

async function* contentOf(zip: ZipFile, entry: Entry): Chunks {
  if (entry.isEncrypted()) throw new Error('it is encrypted; unpack it first');
  const open = promisify<Entry, Readable>(zip.openReadStream.bind(zip));
  const stream = await decoding('zip', () => open(entry));
  let sum = 0;
  try {
    for await (const chunk of stream as Chunks) {
      sum = crc32(chunk, sum);
      yield chunk;
    }
  } catch (cause) {
    throw new Error('the zip data is corrupt', { cause });
  }
  if (sum !== entry.crc32) throw new Error('the zip data is corrupt');
}
