// Reads an Arrow IPC stream message by message.

import { FlatBuffer } from '../../../lib/formats/arrow/flatBuffer.js';
import { recordBatches } from '../../../lib/formats/arrow/recordBatches.js';
import { decodedChunk } from '../../../lib/formats/decoded.js';
import type { Chunks } from '../chunks.js';
import { ByteQueue } from './byteQueue.js';
import { decoding } from './stored.js';

const [SCHEMA, DICTIONARY, RECORD_BATCH] = [1, 2, 3];
const MAX_HEADER_BYTES = 2 ** 26;
const MAX_BODY_BYTES = 2 ** 31;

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
  const header = new FlatBuffer(head.subarray(8));
  const message = header.follow(0);
  const [type, bodyBytes] = [header.byte(message, 1), Number(header.long(message, 3))];
  if (type !== DICTIONARY) return { type, bodyBytes, id: 0n, isDelta: false };
  const dictionary = header.follow(header.field(message, 2));
  return {
    type,
    bodyBytes,
    id: header.long(dictionary, 0),
    isDelta: header.byte(dictionary, 2) > 0,
  };
}
