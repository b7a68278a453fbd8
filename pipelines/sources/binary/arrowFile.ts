// Reads an Arrow IPC file a few record batches at a time. flechette takes only whole files, and
// misses a dictionary that follows its batch, so each part is laid out as a small file of its own.

import { FlatBuffer } from '../../../lib/formats/arrow/flatBuffer.js';
import { recordBatches } from '../../../lib/formats/arrow/recordBatches.js';
import { decodedChunk } from '../../../lib/formats/decoded.js';
import type { Chunks } from '../chunks.js';
import { decoding, type Stored } from './stored.js';

/** Where a message lies in the file. */
type Span = readonly [start: number, end: number];

/** The footer's fields that list messages. */
const [DICTIONARIES, BATCHES] = [2, 3];
const ENTRY_BYTES = 24;
const MAGIC = Buffer.from('ARROW1\0\0');
/** The footer's length, and the magic again. */
const TAIL_BYTES = 10;
const PART_BYTES = 2 ** 20;

/** The file's bytes in order, cut after each part. */
export async function* arrowFileChunks(stored: Stored): Chunks {
  const { size } = stored;
  const tail = Buffer.from(stored.read(Math.max(0, size - TAIL_BYTES), size));
  if (size < MAGIC.length + TAIL_BYTES || tail.toString('latin1', 4) !== 'ARROW1') {
    throw new Error('the Arrow data is cut short');
  }
  const { footer, dictionaries, batches } = await decoding('Arrow', () => {
    const bytes = stored.read(size - TAIL_BYTES - tail.readUInt32LE(), size);
    const [first, second] = [DICTIONARIES, BATCHES].map((field) => spansIn(bytes, field));
    const total = first.reduce((sum, [start, end]) => sum + end - start, 0);
    if (total > size) throw new Error('its dictionaries overlap');
    const messages = first.map((span) => stored.read(...span));
    return { footer: bytes, dictionaries: messages, batches: second };
  });
  const shared = dictionaries.reduce((sum, { length }) => sum + length, footer.length);
  let position = 0;
  for (let next = 0; next < batches.length;) {
    yield await decoding('Arrow', () => {
      const part: Span[] = [];
      let [start, end] = [position, position];
      for (let held = 0; next < batches.length && held < Math.max(PART_BYTES, shared); next++) {
        const [from, to] = batches[next];
        part.push([from, to]);
        [start, end, held] = [Math.min(start, from), Math.max(end, to), held + to - from];
      }
      const bytes = stored.read(start, (position = end));
      const messages = part.map(([from, to]) => bytes.subarray(from - start, to - start));
      return decodedChunk(bytes, { groups: recordBatches(fileOf(footer, dictionaries, messages)) });
    });
  }
  yield decodedChunk(stored.read(position, size));
}

/** Where a list's length lies in the footer, or 0 if there is no list. Its entries follow. */
function listIn(footer: FlatBuffer, field: number): number {
  const at = footer.field(footer.follow(0), field);
  return at && footer.follow(at);
}

function spansIn(bytes: Uint8Array, field: number): Span[] {
  const footer = new FlatBuffer(bytes);
  const { view } = footer;
  const list = listIn(footer, field);
  const spans: Span[] = [];
  for (
    let at = list + 4;
    list > 0 && spans.length < view.getUint32(list, true);
    at += ENTRY_BYTES
  ) {
    const start = Number(view.getBigUint64(at, true));
    const length = view.getUint32(at + 8, true) + Number(view.getBigUint64(at + 16, true));
    spans.push([start, start + length]);
  }
  return spans;
}

function fileOf(original: Uint8Array, dictionaries: Uint8Array[], batches: Uint8Array[]): Buffer {
  const bytes = new Uint8Array(original);
  const footer = new FlatBuffer(bytes);
  let offset = MAGIC.length;
  const enter = (field: number, messages: Uint8Array[]): void => {
    const list = listIn(footer, field);
    if (list > 0) footer.view.setUint32(list, messages.length, true);
    messages.forEach(({ length }, index) => {
      footer.view.setBigUint64(list + 4 + index * ENTRY_BYTES, BigInt(offset), true);
      offset += length;
    });
  };
  enter(DICTIONARIES, dictionaries);
  enter(BATCHES, batches);
  return Buffer.concat([MAGIC, ...dictionaries, ...batches, bytes]);
}
