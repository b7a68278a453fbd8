// Lets the scanner read JSON lines that differ from some sample only in their values. Whatever it
// takes, `JSON.parse` would read alike. Nothing here changes a result.

import type { RecordReader } from '../../columns/recordReader.js';
import { MAX_TEMPLATES } from '../../kernels/scanMemory.js';
import { IGNORED_FIELD, jsonPlan } from '../../kernels/scanPlan.js';
import type { Scanning } from '../format.js';
import { ScanningCache, type ScanFields } from '../scanFields.js';
import { PathGetter, type JsonObject } from './paths.js';
import { vectorFault, type ObjectForm } from './records.js';
import { mayBeTooDeep } from './splitter.js';
import { isWholeNode } from './wholeNode.js';

interface Template {
  /** The text around the values. */
  readonly literals: readonly string[];
  /** For each value, its column in the form, or -1. */
  readonly columns: readonly number[];
}

interface Shapes {
  readonly form: ObjectForm;
  readonly templates: readonly Template[];
}

/** A string, with the colon after it if it is a name; a number, true, false or null. */
const TOKEN = /"(?:[^"\\]|\\.)*"(\s*:)?|-?\d[\d.eE+-]*|true|false|null/g;
/** The records of an array may be indented, and end in a comma. */
const ONE_OBJECT = /^[ \t]*\{.*\},? *$/;
const MAX_SAMPLE_LENGTH = 16_384;
/** The lines that the scanner misses are sampled ever more rarely, down to one in so many. */
const MAX_PATIENCE = 4096;

/** Keeps the templates that fit the recent lines: devices differ in their fields and their order. */
export class TemplateLearner {
  private shapes: Shapes | undefined;
  private patience = 1;
  private hits = 0;
  private misses = 0;
  private readonly cache: ScanningCache<Shapes>;

  constructor(private readonly records: RecordReader) {
    this.cache = new ScanningCache(records, (shapes, fields) => this.scanningBy(shapes, fields));
  }

  get scanning(): Scanning | undefined {
    return this.shapes && this.cache.for(this.shapes, this.shapes.form);
  }

  /** Told of each line that the scanner did not read. */
  miss(line: string, form: ObjectForm): void {
    if (++this.misses < this.patience) return;
    const areUseful = this.hits >= this.misses;
    this.patience = Math.min(MAX_PATIENCE, 2 * this.patience);
    this.hits = this.misses = 0;
    let known = this.shapes?.templates ?? [];
    if (known.length === MAX_TEMPLATES && areUseful) return;
    const template = templateOf(line, form, this.records);
    if (!template || known.some((other) => isSameTemplate(template, other))) return;
    // A full set that misses most lines is given up.
    if (known.length === MAX_TEMPLATES) known = [];
    this.shapes = { form, templates: [...known, template] };
  }

  private scanningBy({ form, templates }: Shapes, fields: ScanFields): Scanning | undefined {
    const lines = templates.map(({ literals, columns }) => ({
      literals,
      fields: columns.map((column) => (column < 0 ? IGNORED_FIELD : fields[column])),
    }));
    const plan = jsonPlan(lines, form.style.mark ?? '');
    return plan && { plan, form, fields, valueOf, onScanned: (count) => (this.hits += count) };
  }
}

function isSameTemplate(one: Template, other: Template): boolean {
  return one.literals.join('\n') === other.literals.join('\n');
}

function valueOf(text: string): string | number {
  if (text[0] !== '"') return Number(text);
  return text.includes('\\') ? (JSON.parse(`${text}"`) as string) : text.slice(1);
}

/** Undefined unless the line is an ordinary record, with a value of its own for each column. */
function templateOf(line: string, form: ObjectForm, records: RecordReader): Template | undefined {
  if (line.length > MAX_SAMPLE_LENGTH || !ONE_OBJECT.test(line) || mayBeTooDeep(line))
    return undefined;
  const literals: string[] = [];
  let from = 0;
  // With each value replaced by its number, the form's getters tell which ones they take.
  const numbered = line.replace(TOKEN, (token: string, colon: string, at: number) => {
    if (colon) return token;
    literals.push(line.slice(from, at));
    from = at + token.length;
    return String(literals.length - 1);
  });
  const columns = literals.map(() => -1);
  literals.push(line.slice(from));
  let record: JsonObject;
  try {
    const objectIn = (text: string): unknown =>
      JSON.parse(text.slice(0, text.lastIndexOf('}') + 1));
    objectIn(line);
    record = objectIn(numbered) as JsonObject;
  } catch {
    return undefined;
  }
  // The scanner looks for the literals in UTF-8.
  if (records.options.encoding !== undefined && /[^ -~]/.test(literals.join(''))) return undefined;
  if (isWholeNode(record, records) || vectorFault(record, form)) return undefined;
  for (const [column, getter] of form.getters.entries()) {
    const value = getter.from(record);
    // The length of an array is a number too, but is none of the values.
    if (typeof value !== 'number' || getter.name.endsWith('.length')) return undefined;
    if (columns[value] !== -1 || mayBeInString(record, getter.name)) return undefined;
    columns[value] = column;
  }
  return { literals, columns };
}

/** Whether a value lies on the way to this path. In another line, that may be JSON in a string. */
function mayBeInString(numbered: JsonObject, path: string): boolean {
  return [...path.matchAll(/\./g)].some(
    ({ index }) => typeof new PathGetter(path.slice(0, index)).from(numbered) === 'number',
  );
}
