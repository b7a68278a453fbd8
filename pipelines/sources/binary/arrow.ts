// Reads Arrow IPC: a stream message by message, and a file whole.

import { recordBatches } from '../../../lib/formats/arrow/recordBatches.js';
import { decodedChunk } from '../../../lib/formats/decoded.js';
import type { Chunks } from '../chunks.js';
import { ByteQueue } from './byteQueue.js';
import { decoding, type Stored } from './stored.js';

const [SCHEMA, DICTIONARY, RECORD_BATCH] = [1, 2, 3];
const MAX_HEADER_BYTES = 2 ** 26;
const MAX_BODY_BYTES = 2 ** 31;

export async function* arrowFileChunks(stored: Stored): Chunks {
  const end = Buffer.from(stored.read(stored.size - 6, stored.size)).toString('latin1');
  if (stored.size < 18 || end !== 'ARROW1') throw new Error('the Arrow data is cut short');
  yield await decoding('Arrow', () => {
    const bytes = stored.read(0, stored.size);
    return decodedChunk(bytes, { groups: recordBatches(bytes) });
  });
}

export async function* arrowStreamChunks(chunks: Chunks): Chunks {
  const queue = new ByteQueue(chunks, 'Arrow');
  let schema: Buffer | undefined;
  /** The messages that make up each dictionary, by its id. */
  const dictionaries = new Map<bigint, Uint8Array[]>();
  // The format lets a writer end a stream by closing it, so the end marker is not demanded.
  while (!(await queue.isAtEnd())) {
    const prefix = await queue.take(8);
    const length = prefix.readUInt32LE(4);
    if (prefix.readInt32LE() !== -1 || length > MAX_HEADER_BYTES) throw corrupt();
    if (length === 0) {
      yield decodedChunk(prefix);
      continue;
    }
    const head = await queue.take(length, prefix);
    const { type, bodyBytes, id, isDelta } = await decoding('Arrow', () => describe(head));
    if (bodyBytes > MAX_BODY_BYTES) throw corrupt();
    const message = await queue.take(bodyBytes, head);
    if (type === SCHEMA) {
      if (schema && !schema.equals(message)) throw new Error('the Arrow stream changes its schema');
      schema = message;
    } else if (type === DICTIONARY) {
      dictionaries.set(id, [...((isDelta && dictionaries.get(id)) || []), message]);
    } else if (type !== RECORD_BATCH || !schema) throw corrupt();
    const messages = [schema as Buffer, ...[...dictionaries.values()].flat(), message];
    const groups =
      type === RECORD_BATCH ? await decoding('Arrow', () => recordBatches(messages)) : [];
    yield decodedChunk(message, { groups });
  }
}

const corrupt = (): Error => new Error('the Arrow data is corrupt');

/** The few fields of a message's FlatBuffer that tell its length and its use. */
function describe(head: Buffer): { type: number; bodyBytes: number; id: bigint; isDelta: boolean } {
  const follow = (at: number): number => at + head.readUInt32LE(at);
  /** Where a table's field lies, or 0 if it has its default. */
  const field = (table: number, index: number): number => {
    const offsets = table - head.readInt32LE(table);
    const slot = 4 + 2 * index;
    const offset = slot < head.readUInt16LE(offsets) ? head.readUInt16LE(offsets + slot) : 0;
    return offset && table + offset;
  };
  const byte = (at: number): number => at && head.readUInt8(at);
  const long = (at: number): bigint => (at ? head.readBigUInt64LE(at) : 0n);
  const message = follow(8);
  const type = byte(field(message, 1));
  const dictionary = type === DICTIONARY ? follow(field(message, 2)) : 0;
  return {
    type,
    bodyBytes: Number(long(field(message, 3))),
    id: long(dictionary && field(dictionary, 0)),
    isDelta: byte(dictionary && field(dictionary, 2)) !== 0,
  };
}
