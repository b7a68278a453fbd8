// Lets the scanner read JSON lines that differ from a sample only in their numbers and plain
// strings. Whatever it takes, `JSON.parse` would read alike. Nothing here changes a result.

import type { RecordReader } from '../../columns/recordReader.js';
import { IGNORED_FIELD, jsonPlan } from '../../kernels/scanPlan.js';
import type { Scanning } from '../format.js';
import { ScanningCache, type ScanFields } from '../scanFields.js';
import type { JsonObject } from './paths.js';
import { vectorFault, type ObjectForm } from './records.js';
import { isWholeNode } from './wholeNode.js';

interface Template {
  readonly form: ObjectForm;
  /** The text around the values, with the quotes of those that are strings. */
  readonly literals: readonly string[];
  /** For each value, its column in the form, or -1. */
  readonly columns: readonly number[];
}

/** A string, with the colon after it if it is a name; or a number. */
const TOKEN = /"(?:[^"\\]|\\.)*"(\s*:)?|-?\d[\d.eE+-]*/g;
const MAX_SAMPLE_LENGTH = 16_384;
/** Lines of many shapes are sampled ever more rarely, down to one in so many. */
const MAX_PATIENCE = 4096;
/** A template stays while it reads at least one line for this many that it misses. */
const MISSES_PER_HIT = 8;

/** Keeps a template that fits the recent lines. */
export class TemplateLearner {
  private template: Template | undefined;
  private patience = 1;
  private hits = 0;
  private misses = 0;
  private readonly cache: ScanningCache<Template>;

  constructor(private readonly records: RecordReader) {
    this.cache = new ScanningCache(records, (template, fields) =>
      this.scanningBy(template, fields),
    );
  }

  get scanning(): Scanning | undefined {
    return this.template && this.cache.for(this.template, this.template.form);
  }

  /** Told of each line that the scanner did not read. */
  miss(line: string, form: ObjectForm): void {
    if (++this.misses < this.patience) return;
    const isUseful = this.hits * MISSES_PER_HIT >= this.misses;
    this.patience = isUseful ? MISSES_PER_HIT : Math.min(MAX_PATIENCE, 2 * this.patience);
    this.hits = this.misses = 0;
    if (!isUseful) this.template = templateOf(line, form, this.records) ?? this.template;
  }

  private scanningBy(
    { form, literals, columns }: Template,
    fields: ScanFields,
  ): Scanning | undefined {
    const inLine = columns.map((column) => (column < 0 ? IGNORED_FIELD : fields[column]));
    const plan = jsonPlan(inLine, literals, form.style.mark ?? '');
    return plan && { plan, form, fields, valueOf, onScanned: (lines) => (this.hits += lines) };
  }
}

function valueOf(text: string): string | number {
  return text[0] === '"' ? text.slice(1) : Number(text);
}

/** Undefined unless the line is an ordinary record, with a value of its own for each column. */
function templateOf(line: string, form: ObjectForm, records: RecordReader): Template | undefined {
  if (line.length > MAX_SAMPLE_LENGTH || line[0] !== '{' || !line.endsWith('}')) return undefined;
  const literals: string[] = [];
  let from = 0;
  // With each value replaced by its number, the form's getters tell which ones they take.
  const numbered = line.replace(TOKEN, (token: string, colon: string, at: number) => {
    if (colon) return token;
    const quote = Number(token[0] === '"');
    literals.push(line.slice(from, at + quote));
    from = at + token.length - quote;
    return String(literals.length - 1);
  });
  const columns = literals.map(() => -1);
  literals.push(line.slice(from));
  let record: JsonObject;
  try {
    JSON.parse(line);
    record = JSON.parse(numbered) as JsonObject;
  } catch {
    return undefined;
  }
  const isAscii = /^[ -~]*$/.test(literals.join(''));
  if (!isAscii || isWholeNode(record, records) || vectorFault(record, form)) return undefined;
  for (const [column, getter] of form.getters.entries()) {
    const value = getter.from(record);
    // The length of an array is a number too, but is none of the values.
    if (typeof value !== 'number' || getter.name.endsWith('.length')) return undefined;
    if (columns[value] !== -1) return undefined;
    columns[value] = column;
  }
  return { form, literals, columns };
}
