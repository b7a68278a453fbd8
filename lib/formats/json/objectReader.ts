// Reads records that are objects already, as database drivers and binary formats give them.

import type { RecordReader } from '../../columns/recordReader.js';
import type { Patience } from '../delimited/detection.js';
import type { StoredObjects } from '../stored.js';
import { JsonReader } from './jsonReader.js';
import { isObject, type JsonObject } from './paths.js';

/** Also ends the walk through an object that contains itself. */
const MAX_DEPTH = 100;
/** Longer bytes are a blob, and no id. */
const MAX_ID_BYTES = 64;
const TOO_DEEP = new RangeError(`a record may be nested at most ${MAX_DEPTH} deep`);

/** Reads the objects of one source as it would their JSON. A record's number is its line. */
export class ObjectReader {
  private readonly json: JsonReader;
  private count = 0;

  constructor(
    private readonly rows: RecordReader,
    private readonly kind: { readonly source?: string; readonly patience: Patience },
  ) {
    this.json = new JsonReader(rows, kind.patience, false);
  }

  /** Takes an object, an array of values, or an array of either. Keeps no reference to it. */
  push(record: object): void {
    if (Array.isArray(record) && record.length > 0 && record.every(isRecord)) {
      this.json.beginList();
      for (const one of record) if (!this.rows.sink.closed) this.push(one);
      return;
    }
    const { topic } = record as JsonObject;
    const at = {
      text: '',
      line: ++this.count,
      source: this.kind.source,
      topic: typeof topic === 'string' ? topic : undefined,
    };
    let value: unknown;
    try {
      value = asJson(record, 0);
    } catch (error) {
      if (error !== TOO_DEEP) throw error;
      return this.json.reject(TOO_DEEP.message, at);
    }
    if (typeof value !== 'object' || value === null) {
      return this.json.reject('expected a record with fields, got a single value', at);
    }
    // A checkpoint stores a held record as its text.
    if (!this.json.isSettled) at.text = JSON.stringify(value);
    this.json.value(value, at);
  }

  finish(): void {
    this.json.finish();
  }

  save(): StoredObjects {
    return { kind: this.kind, count: this.count, json: this.json.save() };
  }

  restore({ count, json }: StoredObjects): this {
    this.count = count;
    this.json.restore(json);
    return this;
  }
}

function isRecord(value: unknown): value is object {
  if (Array.isArray(value)) return true;
  return isObject(value) && !ArrayBuffer.isView(value) && !('toJSON' in value);
}

/** A copy that holds only what JSON can. */
export function asJson(value: unknown, depth: number): unknown {
  if (typeof value === 'bigint') {
    // As text, an id keeps all its digits.
    return Number.isSafeInteger(Number(value)) ? Number(value) : String(value);
  }
  if (value === undefined || typeof value === 'function' || typeof value === 'symbol') return null;
  if (typeof value !== 'object' || value === null) return value;
  if (depth > MAX_DEPTH) throw TOO_DEEP;
  if (depth > 0 && value instanceof Uint8Array) return hexOf(value);
  if (Array.isArray(value) || ArrayBuffer.isView(value)) {
    return Array.from(value as ArrayLike<unknown>, (element) => asJson(element, depth + 1));
  }
  const source = value instanceof Map ? Object.fromEntries(value) : (value as JsonObject);
  // Decimals and 64-bit integers of libraries, then dates and the models of object mappers.
  if (typeof source.toNumber === 'function') return String(source);
  if (typeof source.toJSON === 'function') return asJson(source.toJSON(), depth + 1);
  const copy: JsonObject = {};
  for (const name of Object.keys(source)) {
    if (name !== '__proto__') copy[name] = asJson(source[name], depth + 1);
  }
  return copy;
}

/** Bytes as PostgreSQL writes them, which can be a key and is never taken for a number. */
function hexOf(bytes: Uint8Array): string | null {
  if (bytes.length > MAX_ID_BYTES) return null;
  return `\\x${Array.from(bytes, (byte) => byte.toString(16).padStart(2, '0')).join('')}`;
}
