// Tells the scanner what a line looks like, as integers that another thread can be given.

import * as memory from './scanMemory.js';

/** Two plans with the same integers scan alike. */
export type ScanPlan = Int32Array;

/** A field's kind from scanMemory.ts, and its axis or its column among the details. */
export interface ScanField {
  readonly kind: number;
  readonly slot: number;
}

export const IGNORED_FIELD: ScanField = { kind: memory.IGNORED, slot: 0 };

/** Each mark is one character, or '' for none. */
export interface DelimitedMarks {
  /** A space stands for any run of spaces and tabs. */
  readonly delimiter: string;
  readonly quote: string;
  readonly decimal: string;
  readonly comment: string;
  /** Whether a line that does not begin with a number is unusual. */
  readonly startsWithNumber: boolean;
}

/** Undefined if there are too many fields. More may follow in a line if they are empty. */
export function delimitedPlan(
  fields: readonly ScanField[],
  marks: DelimitedMarks,
): ScanPlan | undefined {
  const plan = planOf(fields, fields, marks.decimal, 0);
  if (!plan) return undefined;
  plan[memory.DELIMITER / 4] = firstByte(marks.delimiter);
  plan[memory.QUOTE_MARK / 4] = firstByte(marks.quote);
  plan[memory.COMMENT_MARK / 4] = firstByte(marks.comment);
  plan[memory.STARTS_WITH_NUMBER / 4] = Number(marks.startsWithNumber);
  for (let index = fields.length - 2, run = 0; index >= 0; index--) {
    const { kind, slot } = fields[index];
    run = kind !== memory.COORDINATE ? 0 : fields[index + 1].slot === slot + 1 ? run + 1 : 1;
    plan[fieldAt(index, memory.RUN)] = run;
  }
  return plan;
}

/** A JSON line: its values, and the text before, between and after them. */
export interface JsonTemplate {
  readonly fields: readonly ScanField[];
  readonly literals: readonly string[];
}

/** The templates differ only in their order and in the fields that are ignored. */
export function jsonPlan(
  templates: readonly JsonTemplate[],
  decimalInStrings: string,
): ScanPlan | undefined {
  const all = templates.flatMap(({ fields }) => [...fields, { kind: memory.LINE_END, slot: 0 }]);
  const encoder = new TextEncoder();
  const texts = templates.flatMap(({ literals }) => literals.map((text) => encoder.encode(text)));
  const length = texts.reduce((sum, text) => sum + text.length, 0);
  const plan = planOf(all, templates[0].fields, decimalInStrings, length);
  if (!plan) return undefined;
  plan[memory.IS_JSON / 4] = 1;
  let at = 4 * fieldAt(all.length, 0);
  texts.forEach((text, index) => {
    plan[fieldAt(index, memory.LITERAL_AT)] = at;
    plan[fieldAt(index, memory.LITERAL_LENGTH)] = text.length;
    new Uint8Array(plan.buffer).set(text, at);
    at += text.length;
  });
  return plan;
}

export function isSamePlan(one: ScanPlan, other: ScanPlan): boolean {
  return one.length === other.length && one.every((value, at) => value === other[at]);
}

/** `ofLine` are the fields that one line has, and `more` is the room for bytes at the end. */
function planOf(
  fields: readonly ScanField[],
  ofLine: readonly ScanField[],
  decimal: string,
  more: number,
): ScanPlan | undefined {
  const plan = new Int32Array(fieldAt(fields.length, 0) + Math.ceil(more / 4));
  fields.forEach(({ kind, slot }, index) => {
    plan[fieldAt(index, memory.KIND)] = kind;
    plan[fieldAt(index, memory.SLOT)] = slot;
  });
  const dimension = ofLine.filter(({ kind }) => kind === memory.COORDINATE).length;
  const details = ofLine.filter(({ kind }) => kind !== memory.IGNORED).length - dimension;
  plan[memory.FIELD_COUNT / 4] = fields.length;
  plan[memory.DIMENSION / 4] = dimension;
  plan[memory.DECIMAL_MARK / 4] = firstByte(decimal);
  const fits = plan.byteLength <= memory.MAX_PLAN_BYTES && details <= memory.MAX_SCAN_DETAILS;
  return fits ? plan : undefined;
}

function fieldAt(index: number, offset: number): number {
  return (memory.FIELDS + index * memory.FIELD_BYTES + offset) / 4;
}

function firstByte(mark: string): number {
  return new TextEncoder().encode(mark)[0] ?? -1;
}
