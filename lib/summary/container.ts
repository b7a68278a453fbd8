// The frame around a stored summary or checkpoint: its kind, version and checksum.

import { decode, encode } from 'cborg';
import { FormatError } from '../model/errors.js';
import { MAGIC, startsWithMagic } from './magic.js';

const KINDS = ['summary', 'checkpoint'] as const;
export type Kind = (typeof KINDS)[number];

const VERSIONS: Record<Kind, number> = { summary: 2, checkpoint: 2 };

// Magic (8), kind (2), version (2), length of the body (4), the body in CBOR, CRC-32 of all that (4).
const KIND_AT = 8;
const VERSION_AT = 10;
const LENGTH_AT = 12;
const BODY_AT = 16;
const CHECKSUM_BYTES = 4;

export function seal(kind: Kind, body: unknown, version = VERSIONS[kind]): Uint8Array {
  // Keys keep their order, which a saved stage may rely on.
  const encoded = encode(body, {
    float64: true,
    ignoreUndefinedProperties: true,
    mapSorter: () => 0,
  });
  const end = BODY_AT + encoded.length;
  const bytes = new Uint8Array(end + CHECKSUM_BYTES);
  const view = new DataView(bytes.buffer);
  bytes.set(MAGIC);
  view.setUint16(KIND_AT, KINDS.indexOf(kind) + 1, true);
  view.setUint16(VERSION_AT, version, true);
  view.setUint32(LENGTH_AT, encoded.length, true);
  bytes.set(encoded, BODY_AT);
  view.setUint32(end, crc32(bytes.subarray(0, end)), true);
  return bytes;
}

/** Undefined for bytes that are not ours, or are cut before they say. */
export function kindOf(bytes: Uint8Array): Kind | undefined {
  return startsWithMagic(bytes) && bytes[KIND_AT + 1] === 0 ? KINDS[bytes[KIND_AT] - 1] : undefined;
}

export function versionOf(bytes: Uint8Array): number {
  return bytes[VERSION_AT] | (bytes[VERSION_AT + 1] << 8);
}

export function unseal(kind: Kind, bytes: Uint8Array): unknown {
  if (bytes.length === 0) throw new FormatError(`it is empty, not a probi ${kind}`);
  if (!startsWithMagic(bytes)) throw new FormatError(`it is not a probi ${kind}`);
  if (bytes.length < BODY_AT) throw new FormatError(`it is cut short, after ${bytes.length} bytes`);
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const found = kindOf(bytes);
  const version = versionOf(bytes);
  if (found && found !== kind) throw new FormatError(`it is a probi ${found}, not a ${kind}`);
  if (found && version > VERSIONS[kind]) {
    throw new FormatError(
      `it has format version ${version}, newer than this probi reads (${VERSIONS[kind]}): upgrade probi`,
    );
  }
  const end = BODY_AT + view.getUint32(LENGTH_AT, true);
  const expected = end + CHECKSUM_BYTES;
  if (bytes.length !== expected) {
    const fault = bytes.length < expected ? 'cut short' : 'corrupt';
    throw new FormatError(
      `it is ${fault}: it has ${bytes.length} bytes, but should have ${expected}`,
    );
  }
  if (view.getUint32(end, true) !== crc32(bytes.subarray(0, end))) {
    throw new FormatError('it is corrupt: its checksum does not match');
  }
  if (!found) throw new FormatError('it is a newer kind of probi file: upgrade probi');
  try {
    // A view of our own, since cborg refuses bytes from another realm.
    return decode(new Uint8Array(bytes.buffer, bytes.byteOffset + BODY_AT, end - BODY_AT));
  } catch (cause) {
    throw new FormatError('it is corrupt: its body is not CBOR', { cause });
  }
}

const CRC_TABLE = Int32Array.from({ length: 256 }, (_, remainder) => {
  for (let bit = 0; bit < 8; bit++)
    remainder = (remainder >>> 1) ^ (remainder & 1 ? 0xedb88320 : 0);
  return remainder;
});

/** The checksum of gzip and PNG. Browsers have none built in. */
function crc32(bytes: Uint8Array): number {
  let crc = -1;
  for (let at = 0; at < bytes.length; at++) crc = CRC_TABLE[(crc ^ bytes[at]) & 0xff] ^ (crc >>> 8);
  return ~crc >>> 0;
}
