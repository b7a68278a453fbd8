// The framing that a job's batches and states share: magic bytes, a version and a CBOR body.

import { decode, encode } from 'cborg';
import * as v from 'valibot';
import { FormatError } from '../../../lib/model/errors.js';

/** The first byte begins no UTF-8 text, so a device's message is never taken for ours. */
const MAGIC = { batch: '\x89PROBI-B', state: '\x89PROBI-S' } as const;
const MAGIC_BYTES = 8;
const VERSION = 1;

type Kind = keyof typeof MAGIC;

export const count = v.pipe(v.number(), v.safeInteger(), v.minValue(0));
export const bytes = v.custom<Uint8Array>((value) => value instanceof Uint8Array);

/** The magic (8 bytes), the version (1), and the body in CBOR. */
export function wrap(kind: Kind, body: object): Uint8Array {
  const encoded = encode(body, { float64: true, ignoreUndefinedProperties: true });
  return Buffer.concat([Buffer.from(MAGIC[kind], 'latin1'), Uint8Array.of(VERSION), encoded]);
}

export function isWrapped(kind: Kind, data: Uint8Array): boolean {
  return data[0] === 0x89 && String.fromCharCode(...data.subarray(0, MAGIC_BYTES)) === MAGIC[kind];
}

/** Whether a later release wrote this. */
export function isNewer(data: Uint8Array): boolean {
  return data[MAGIC_BYTES] > VERSION;
}

export function unwrap<Body>(
  kind: Kind,
  data: Uint8Array,
  schema: v.GenericSchema<unknown, Body>,
): Body {
  if (!isWrapped(kind, data)) throw new FormatError(`it is not a probi ${kind}`);
  if (isNewer(data)) throw tooNew(data[MAGIC_BYTES]);
  try {
    return v.parse(schema, decode(data.subarray(MAGIC_BYTES + 1)));
  } catch (cause) {
    throw new FormatError(`it is a corrupt ${kind}`, { cause });
  }
}

export function tooNew(version: number): FormatError {
  return new FormatError(
    `it has format version ${version}, newer than this probi reads (${VERSION}): upgrade probi`,
  );
}
