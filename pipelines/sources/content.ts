// Knows a source's format by its first bytes, and loads the reader of a binary one.

import { IoError } from '../../lib/model/errors.js';
import { storedInMemory, type Stored } from './binary/stored.js';
import { CHUNK_BYTES, peeked, startsWith, unpacked, type Chunks } from './chunks.js';
import { fileError } from './files.js';

interface ContentOptions {
  /** Opens the bytes for reading in any order, if they are a regular file. */
  readonly openStored?: () => Stored;
  readonly isInArchive?: boolean;
  /** Called before the first chunk if the bytes are the content, with nothing to unpack or decode. */
  readonly onPlain?: () => void;
}

interface IndexedFormat {
  readonly what: string;
  readonly signs: readonly string[];
  read(stored: Stored, name: string, options: ContentOptions): Promise<Chunks>;
}

const ARROW_STREAM = '\xff\xff\xff\xff';

/** The formats that are read from their end. */
const INDEXED: readonly IndexedFormat[] = [
  {
    what: 'a Parquet file',
    // Text may begin with PAR1 too, but not go on with a page or a footer.
    signs: ['PAR1\x15', 'PAR1\x19', 'PAR1\0'],
    read: async (stored) => (await import('./binary/parquet.js')).parquetChunks(stored),
  },
  {
    what: 'an Arrow file',
    signs: ['ARROW1\0'],
    read: async (stored) => (await import('./binary/arrowFile.js')).arrowFileChunks(stored),
  },
  {
    what: 'a zip archive or workbook',
    signs: ['PK\x03\x04', 'PK\x05\x06'],
    async read(stored, name, { isInArchive }) {
      const open = (inner: string, chunks: Chunks): Chunks =>
        contentOf(inner, chunks, { isInArchive: true });
      const { zipChunks } = await import('./binary/zip.js');
      return zipChunks(stored, { name, open: isInArchive ? undefined : open });
    },
  },
];
const SIGNS = [ARROW_STREAM, ...INDEXED.flatMap(({ signs }) => signs)];

/**
 * The content of any stream of bytes or text: unpacked, and for a binary format marked with its
 * rows. A failure is an `IoError` that gives the name.
 */
export async function* contentOf(
  name: string,
  pieces: AsyncIterable<Uint8Array | string>,
  options: ContentOptions = {},
): Chunks {
  async function* bytes(): Chunks {
    for await (const piece of pieces) yield typeof piece === 'string' ? Buffer.from(piece) : piece;
  }
  let isPacked = false;
  try {
    const content = unpacked(bytes(), CHUNK_BYTES, () => (isPacked = true));
    yield* peeked(content, SIGNS, async function* (head, chunks) {
      if (startsWith(head, ARROW_STREAM)) {
        return yield* (await import('./binary/arrowStream.js')).arrowStreamChunks(chunks);
      }
      const format = INDEXED.find(({ signs }) => signs.some((sign) => startsWith(head, sign)));
      if (!format && !isPacked) options.onPlain?.();
      if (!format) return yield* chunks;
      const stored =
        (!isPacked && options.openStored?.()) || (await storedInMemory(chunks, format.what));
      try {
        yield* await format.read(stored, name, options);
      } finally {
        stored.close();
      }
    });
  } catch (error) {
    throw error instanceof IoError ? error : fileError('read', name, error);
  }
}
