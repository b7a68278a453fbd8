// Reads a Parquet column that has one value a row, page by page.

import type { DecodedArray } from 'hyparquet';
import { parquetHeader } from 'hyparquet/src/column.js';
import { decompressPage, readDataPage, readDataPageV2 } from 'hyparquet/src/datapage.js';
import { readPlain } from 'hyparquet/src/plain.js';
import { getMaxDefinitionLevel } from 'hyparquet/src/schema.js';
import { MAX_BLOCK_BYTES, MAX_BLOCK_TEXT } from '../../model/inputLimits.js';
import type { Values } from '../decoded.js';
import { givesNumbers, leafValues, type Decoder } from './leafValues.js';
import { RunDecoder } from './runDecoder.js';

export type Checksum = (bytes: Uint8Array) => number;
type Page = { header: ReturnType<typeof parquetHeader>; stored: Uint8Array };

export const readerOf = (bytes: Uint8Array): { view: DataView; offset: number } => ({
  view: new DataView(bytes.buffer, bytes.byteOffset, bytes.length),
  offset: 0,
});

/** The pages of a column chunk, each checked for its size and, if it has one, its checksum. */
export function* pagesOf(chunk: Uint8Array, crc32: Checksum): Generator<Page, undefined> {
  for (const reader = readerOf(chunk); reader.offset < chunk.length - 1;) {
    const header = parquetHeader(reader);
    const { compressed_page_size: size, uncompressed_page_size: expanded, crc } = header;
    const stored = chunk.subarray(reader.offset, (reader.offset += size));
    if (stored.length !== size) throw new Error('a page ends early');
    const { num_values: count = 0 } =
      header.data_page_header ?? header.data_page_header_v2 ?? header.dictionary_page_header ?? {};
    if (!(Math.max(expanded, 8 * count) <= MAX_BLOCK_BYTES && count >= 0)) {
      throw new Error(`a page expands to more than ${MAX_BLOCK_TEXT}`);
    }
    if (crc !== undefined && crc >>> 0 !== crc32(stored)) throw new Error('a checksum is wrong');
    yield { header, stored };
  }
}

export class PageCursor {
  /** The definition level of a value that is not null. */
  private readonly presentLevel: number;
  private target: Float64Array | unknown[] = [];
  private scratch = new Int32Array();
  private levelScratch = new Int32Array();
  private dictionary: Values = [];
  /** Of the current page: its rows to come, its nulls, and its values or their dictionary indexes. */
  private left = 0;
  private levels: RunDecoder | undefined;
  private indexes: RunDecoder | undefined;
  private values: Values = [];
  private position = 0;

  constructor(
    private readonly pages: Iterator<Page, undefined>,
    private readonly decoder: Decoder,
    private readonly isLabel: boolean,
  ) {
    this.presentLevel = getMaxDefinitionLevel(decoder.schemaPath);
  }

  next(count: number): Values {
    if (this.target.length !== count) {
      const isNumeric = givesNumbers(this.decoder.element, this.isLabel);
      this.target = isNumeric ? new Float64Array(count) : new Array<unknown>(count).fill(null);
      this.scratch = new Int32Array(count);
      this.levelScratch = new Int32Array(count);
    }
    for (let at = 0; at < count;) {
      while (this.left === 0) this.startPage();
      const length = Math.min(this.left, count - at);
      if (!this.levels || this.levels.skips(this.presentLevel, length)) this.take(at, length);
      else this.takeWithNulls(this.levels, at, length);
      this.left -= length;
      at += length;
    }
    return this.target;
  }

  private takeWithNulls(decoder: RunDecoder, start: number, length: number): void {
    const { target, levelScratch: levels, presentLevel } = this;
    decoder.read(levels, length);
    let present = 0;
    for (let at = 0; at < length; at++) if (levels[at] === presentLevel) present++;
    this.take(start, present);
    const none = target instanceof Float64Array ? NaN : null;
    for (let at = length - 1; at >= present; at--) {
      target[start + at] = levels[at] === presentLevel ? target[start + --present] : none;
    }
  }

  private take(start: number, count: number): void {
    const { target, values, position, scratch, dictionary } = this;
    if (this.indexes) {
      this.indexes.read(scratch, count);
      if (target instanceof Float64Array && dictionary instanceof Float64Array) {
        return lookUpNumbers(dictionary, scratch, count, target, start);
      }
      for (let at = 0; at < count; at++) {
        if (scratch[at] >>> 0 >= dictionary.length) throw new Error(NO_ENTRY);
        target[start + at] = dictionary[scratch[at]];
      }
      return;
    }
    if ((this.position += count) > values.length) throw new Error('a page ends early');
    if (target instanceof Float64Array && values instanceof Float64Array) {
      target.set(values.subarray(position, position + count), start);
    } else for (let at = 0; at < count; at++) target[start + at] = values[position + at];
  }

  private startPage(): void {
    const { value: page } = this.pages.next();
    if (!page) throw new Error('the column ends early');
    const { header, stored } = page;
    const { decoder } = this;
    const { data_page_header: first, data_page_header_v2: second } = header;
    const expanded = (bytes: Uint8Array, size: number): Uint8Array =>
      size === 0 || second?.is_compressed === false
        ? bytes
        : decompressPage(bytes, size, decoder.codec, decoder.compressors);
    const size = header.uncompressed_page_size;
    if (header.dictionary_page_header) {
      const count = header.dictionary_page_header.num_values;
      this.dictionary = this.meaningOf(this.plain(expanded(stored, size), count));
      return;
    }
    const { encoding, num_values: count = 0 } = first ?? second ?? {};
    let levels: Uint8Array;
    let body: Uint8Array;
    let decodeOther: () => DecodedArray;
    if (first) {
      const whole = expanded(stored, size);
      const end = this.presentLevel > 0 ? 4 + readerOf(whole).view.getUint32(0, true) : 0;
      [levels, body] = [whole.subarray(4, end), whole.subarray(end)];
      decodeOther = () => readDataPage(whole, first, decoder).dataPage;
    } else if (second) {
      const start = second.repetition_levels_byte_length;
      const end = start + second.definition_levels_byte_length;
      [levels, body] = [stored.subarray(start, end), expanded(stored.subarray(end), size - end)];
      decodeOther = () => readDataPageV2(stored, header, decoder).dataPage;
    } else throw new Error('a page is of no known type');

    const levelsOf = (): RunDecoder | undefined =>
      this.presentLevel > 0
        ? new RunDecoder(levels, 32 - Math.clz32(this.presentLevel))
        : undefined;
    [this.left, this.position, this.levels, this.indexes] = [count, 0, levelsOf(), undefined];
    if (encoding?.endsWith('_DICTIONARY')) {
      this.indexes = new RunDecoder(body.subarray(1), body[0] ?? 0);
    } else if (count > 0) {
      const isFull = encoding === 'PLAIN' && (levelsOf()?.skips(this.presentLevel, count) ?? true);
      this.values = this.meaningOf(isFull ? this.plain(body, count) : decodeOther());
    }
  }

  private plain(bytes: Uint8Array, count: number): DecodedArray {
    const { type, element } = this.decoder;
    const reader = readerOf(bytes);
    const values = readPlain(reader, type, count, element.type_length);
    if (reader.offset > bytes.length) throw new Error('a page ends early');
    return values;
  }

  private meaningOf(stored: DecodedArray): Values {
    return leafValues(stored, this.decoder, this.isLabel);
  }
}

const NO_ENTRY = 'a value is not in its dictionary';

function lookUpNumbers(
  dictionary: Float64Array,
  indexes: Int32Array,
  count: number,
  target: Float64Array,
  start: number,
): void {
  for (let at = 0; at < count; at++) {
    const index = indexes[at];
    if (index >>> 0 >= dictionary.length) throw new Error(NO_ENTRY);
    target[start + at] = dictionary[index];
  }
}
