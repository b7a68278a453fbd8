/** Keeps records on disk, to give them back as the cells of a table. */
import { StringDecoder } from 'node:string_decoder';
import { headerNames } from '../../../lib/columns/schema.js';
import { parsedJson } from '../../../lib/formats/json/splitter.js';
import { DataError } from '../../../lib/model/errors.js';
import { MAX_COLUMNS } from '../../../lib/model/inputLimits.js';
import { ScratchFile } from './scratchFile.js';

type Entry = [name: string, value: unknown];

/** Begins a line that holds pairs of name and value. */
const ENTRIES = '=';
const FLUSH_LENGTH = 2 ** 16;
/** A string, or a number, which is captured if it is an integer that a double may round. */
const TOKEN = /"[^"\\]*(?:\\.[^"\\]*)*"|(-?\d{16,})(?![\d.eE])|[-\d][-+\d.eE]*/g;

export class RecordSpool {
  arrayNames: readonly string[] = [];
  private readonly file = new ScratchFile();
  private pending = '';

  /** `text` is the JSON that the record was read from, if any. */
  add(record: unknown, text: string): void {
    this.addLine(withAllDigits(JSON.stringify(record), text));
  }

  /** An object would move names such as 2024 to the front. */
  addCells(names: readonly string[], values: readonly unknown[]): void {
    const entries = values.flatMap((value, at) =>
      at < names.length || value !== '' ? [[names[at] ?? String(at + 1), value]] : [],
    );
    this.addLine(ENTRIES + JSON.stringify(entries));
  }

  /** The dotted paths of all values, in the order in which they first came. */
  columns(): string[] {
    const columns = new Set<string>();
    for (const cells of this.rows()) {
      for (const path of cells.keys()) columns.add(path);
      if (columns.size > MAX_COLUMNS)
        throw new DataError(`the records have more than ${MAX_COLUMNS} fields, too many for CSV`);
    }
    return [...columns];
  }

  /** Each record's values by their paths. Those of an array without names count from 1. */
  *rows(): Generator<Map<string, unknown>> {
    this.flush();
    const names = headerNames([...this.arrayNames], this.arrayNames.length);
    const decoder = new StringDecoder();
    let rest = '';
    for (const chunk of this.file.chunks()) {
      const lines = decoder.write(chunk).split('\n');
      lines[0] = rest + lines[0];
      rest = lines.pop() as string;
      for (const line of lines) {
        yield flattened(entriesIn(line, names), '', new Map());
      }
    }
  }

  release(): void {
    this.file.close();
  }

  private addLine(line: string): void {
    this.pending += `${line}\n`;
    if (this.pending.length >= FLUSH_LENGTH) this.flush();
  }

  private flush(): void {
    if (this.pending) this.file.write(Buffer.from(this.pending));
    this.pending = '';
  }
}

function entriesIn(line: string, arrayNames: readonly string[]): Entry[] {
  if (line.startsWith(ENTRIES)) return JSON.parse(line.slice(1)) as Entry[];
  const record = JSON.parse(line) as object;
  if (!Array.isArray(record)) return Object.entries(record);
  return record.map((value, at) => [arrayNames[at] ?? String(at + 1), value]);
}

function flattened(
  entries: readonly Entry[],
  prefix: string,
  cells: Map<string, unknown>,
): Map<string, unknown> {
  for (const [name, value] of entries) {
    let path = prefix + name;
    if (typeof value === 'object' && value !== null && Object.keys(value).length > 0) {
      flattened(Object.entries(value), `${path}.`, cells);
      continue;
    }
    // A name with a dot may spell the path of another value.
    while (cells.has(path)) path += '_';
    cells.set(path, value);
  }
  return cells;
}

/** The record's JSON with its long integers, such as ids, as strings of their very digits. */
function withAllDigits(json: string, text: string): string {
  // A much longer text holds other records too.
  if (text.length > 8 * json.length || !/[\s:,[]-?\d{16}/.test(text)) return json;
  if (JSON.stringify(parsedJson(text)) !== json) return json;
  const quoted = text.replace(TOKEN, (token, long?: string) => (long ? `"${long}"` : token));
  return JSON.stringify(parsedJson(quoted));
}
