// Reads records that are objects already, as database drivers and binary formats give them.

import type { RecordReader } from '../../columns/recordReader.js';
import type { Patience } from '../patience.js';
import type { StoredObjects } from '../stored.js';
import { JsonReader } from './jsonReader.js';
import { isObject, type JsonObject } from './paths.js';
import { asJson, TOO_DEEP } from './asJson.js';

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
    this.json.pushRecord(value, at);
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
