// Reads a Parquet file a row group at a time.

import { brotliDecompressSync, crc32, gunzipSync } from 'node:zlib';
import type { Compressors, FileMetaData } from 'hyparquet';
import { parquetMetadata, parquetSchema } from 'hyparquet/src/metadata.js';
import { snappyUncompressor } from 'hysnappy';
import { decodedChunk } from '../../../lib/formats/decoded.js';
import { chunksOf, columnGroup, spanOf } from '../../../lib/formats/parquet/rowGroup.js';
import type { Chunks } from '../chunks.js';
import { decoding, type Stored } from './stored.js';

/** The file's bytes in order, cut after each row group. */
export async function* parquetChunks(stored: Stored): Chunks {
  const { size } = stored;
  const tail = Buffer.from(stored.read(Math.max(0, size - 8), size));
  if (size < 12 || tail.toString('latin1', 4) !== 'PAR1') {
    throw new Error('the Parquet data is cut short');
  }
  const { groups, file } = await decoding('Parquet', async () => {
    const footer = stored.read(size - 8 - tail.readUInt32LE(), size);
    const metadata = parquetMetadata(footer.buffer, { geoparquet: false });
    const compressors = await compressorsFor(metadata);
    const rows = metadata.row_groups.reduce((sum, group) => sum + group.num_rows, 0n);
    if (rows < metadata.num_rows) throw new Error('its row groups lack rows');
    const schema = parquetSchema(metadata);
    return { groups: metadata.row_groups, file: { schema, compressors, crc32 } };
  });
  let position = 0;
  for (const group of groups) {
    yield await decoding('Parquet', () => {
      const bounds = [position, ...chunksOf(group).flatMap(spanOf)].sort((a, b) => a - b);
      const start = bounds[0];
      const bytes = stored.read(start, (position = bounds[bounds.length - 1]));
      return decodedChunk(bytes, { groups: [columnGroup(file, group, bytes, start)] });
    });
  }
  yield decodedChunk(stored.read(position, size));
}

async function compressorsFor({ row_groups: groups }: FileMetaData): Promise<Compressors> {
  const usual: Compressors = {
    SNAPPY: snappyUncompressor(),
    GZIP: (bytes, size) => gunzipSync(bytes, { maxOutputLength: size }),
    BROTLI: (bytes, size) => brotliDecompressSync(bytes, { maxOutputLength: size }),
  };
  const needsMore = groups
    .flatMap(chunksOf)
    .some(({ codec }) => codec !== 'UNCOMPRESSED' && !(codec in usual));
  return needsMore ? { ...(await import('hyparquet-compressors')).compressors, ...usual } : usual;
}
