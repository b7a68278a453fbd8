// Writes and reads the journal: the inputs that came after a checkpoint's last save.

import { decode, decodeFirst, encode } from 'cborg';
import {
  closeSync,
  constants,
  fdatasyncSync,
  ftruncateSync,
  openSync,
  readFileSync,
  rmSync,
  writeSync,
} from 'node:fs';
import { crc32 } from 'node:zlib';
import { FormatError } from '../../../lib/model/errors.js';
import { sourceStartedBy, startOfSource } from '../../../lib/model/sourceStart.js';
import { fileError } from '../../sources/files.js';

// The magic (8), the version (2), the epoch (16), and a CRC-32 of those (4). Then the records:
// the length of the body (4), its CRC-32 (4), a CRC-32 of those (4, not in version 1), and the
// body, a CBOR array of inputs.
const MAGIC = Buffer.from('\x89PROBJ\r\n', 'latin1');
const VERSION = 2;
const VERSION_AT = 8;
const EPOCH_AT = 10;
export const EPOCH_BYTES = 16;
const CHECKSUM_AT = EPOCH_AT + EPOCH_BYTES;
const HEADER_BYTES = CHECKSUM_AT + 4;
const CHECKED_BYTES = 8;
const FRAME_BYTES = CHECKED_BYTES + 4;
const BLANK_SECTOR = Buffer.alloc(512);

interface JournalContent {
  /** Names the checkpoint that the batches come after. */
  readonly epoch: Uint8Array;
  readonly batches: unknown[][];
}

/** Undefined if there is no journal. A last record that a crash cut short was never committed. */
export function readJournal(path: string): JournalContent | undefined {
  let bytes: Buffer;
  try {
    bytes = readFileSync(path);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'ENOENT') return undefined;
    throw fileError('read', path, error);
  }
  const refuse = (reason: string): FormatError => new FormatError(`${path}: ${reason}`);
  // After a power cut, space that was given to a file but never written reads as zeros.
  const isBlankFrom = (at: number): boolean => bytes.subarray(at).every((byte) => byte === 0);
  if (isBlankFrom(0)) return undefined;
  if (!bytes.subarray(0, MAGIC.length).every((byte, at) => byte === MAGIC[at])) {
    throw refuse('it is not a probi journal');
  }
  if (bytes.length < HEADER_BYTES) return undefined;
  const version = bytes.readUInt16LE(VERSION_AT);
  if (version > VERSION) {
    throw refuse(`it has format version ${version}, newer than this probi reads: upgrade probi`);
  }
  const corrupt = (at: number): FormatError =>
    refuse(`it is corrupt at byte ${at}; delete it to go on without the readings in it`);
  if (bytes.readUInt32LE(CHECKSUM_AT) !== crc32(bytes.subarray(0, CHECKSUM_AT))) throw corrupt(0);
  const batches: unknown[][] = [];
  const frameBytes = version === 1 ? CHECKED_BYTES : FRAME_BYTES;
  for (let at = HEADER_BYTES; at + frameBytes <= bytes.length;) {
    const start = at + frameBytes;
    const [end, checksum] = [start + bytes.readUInt32LE(at), bytes.readUInt32LE(at + 4)];
    const frame = bytes.subarray(at, at + CHECKED_BYTES);
    if (version > 1 && crc32(frame) !== bytes.readUInt32LE(at + CHECKED_BYTES)) {
      if (isBlankFrom(start)) break;
      throw corrupt(at);
    }
    const body = bytes.subarray(start, end);
    if (end > bytes.length || body.length === 0 || crc32(body) !== checksum) {
      const isTorn = isBlankFrom(end - 1) || (isBlankFrom(end) && body.includes(BLANK_SECTOR));
      if (isTorn && !(version === 1 && beginsWithBody(bytes.subarray(start), checksum))) break;
      throw corrupt(at);
    }
    batches.push((decode(body) as unknown[]).map(restoredInput));
    at = end;
  }
  return { epoch: bytes.subarray(EPOCH_AT, CHECKSUM_AT), batches };
}

/** CBOR shows where it ends, so a whole body is found even behind a damaged length. */
function beginsWithBody(bytes: Buffer, checksum: number): boolean {
  try {
    const [, rest] = decodeFirst(bytes);
    return crc32(bytes.subarray(0, bytes.length - rest.length)) === checksum;
  } catch {
    return false;
  }
}

/** The inputs since the last checkpoint, for sources that cannot be read again. */
export class Journal {
  private descriptor: number | undefined;
  private length = 0;

  constructor(private readonly path: string) {}

  get bytes(): number {
    return this.length;
  }

  append(epoch: Uint8Array, inputs: readonly unknown[], flush: boolean): void {
    const body = encode(inputs.map(storedInput), {
      float64: true,
      ignoreUndefinedProperties: true,
    });
    const frame = Buffer.alloc(FRAME_BYTES);
    frame.writeUInt32LE(body.length, 0);
    frame.writeUInt32LE(crc32(body), 4);
    frame.writeUInt32LE(crc32(frame.subarray(0, CHECKED_BYTES)), CHECKED_BYTES);
    const record = Buffer.concat([...(this.length === 0 ? [headerOf(epoch)] : []), frame, body]);
    this.write((descriptor) => {
      for (let at = 0; at < record.length;) {
        at += writeSync(descriptor, record, at, record.length - at, this.length + at);
      }
      if (flush) fdatasyncSync(descriptor);
    });
    this.length += record.length;
  }

  /** Call it once a checkpoint holds all that was appended. It also creates the file. */
  clear(): void {
    this.write((descriptor) => {
      ftruncateSync(descriptor);
      fdatasyncSync(descriptor);
    });
    this.length = 0;
  }

  /** An empty journal is removed. */
  close(): void {
    if (this.descriptor === undefined) return;
    closeSync(this.descriptor);
    this.descriptor = undefined;
    if (this.length === 0) rmSync(this.path, { force: true });
  }

  private write(action: (descriptor: number) => void): void {
    try {
      action((this.descriptor ??= openSync(this.path, constants.O_WRONLY | constants.O_CREAT)));
    } catch (error) {
      throw fileError('write', this.path, error);
    }
  }
}

function headerOf(epoch: Uint8Array): Buffer {
  const header = Buffer.alloc(HEADER_BYTES);
  header.set(MAGIC);
  header.writeUInt16LE(VERSION, VERSION_AT);
  header.set(epoch, EPOCH_AT);
  header.writeUInt32LE(crc32(header.subarray(0, CHECKSUM_AT)), CHECKSUM_AT);
  return header;
}

function storedInput(input: unknown): unknown {
  const starts = input instanceof Uint8Array ? sourceStartedBy(input) : undefined;
  return starts === undefined ? input : { starts, bytes: input };
}

function restoredInput(stored: unknown): unknown {
  const { starts, bytes } = stored as { starts?: string; bytes: Uint8Array };
  return starts === undefined ? stored : startOfSource(bytes, starts);
}
