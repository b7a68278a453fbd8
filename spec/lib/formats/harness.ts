import { decode, encode } from 'cborg';
import type { ParseOptions } from '../../../lib/columns/parseOptions.js';
import { Parser } from '../../../lib/formats/parser.js';
import type { ParseInput, Reading, Skipped } from '../../../lib/model/reading.js';
import { startOfSource } from '../../../lib/model/sourceStart.js';
import type { StageStore } from '../../../lib/model/stageStore.js';
import { readingAt, rowCount, type Batch } from '../../../lib/model/batch.js';

export const FEED = { live: true, skipBad: true };

export const bytesOf = (content: string | Uint8Array) =>
  typeof content === 'string' ? new TextEncoder().encode(content) : content;

export const file = (content: string | Uint8Array, name = 'a.csv') =>
  startOfSource(bytesOf(content), name);

export const readingsOf = (batch: Batch) =>
  Array.from({ length: rowCount(batch) }, (_, row) => readingAt(batch, row));

/** A parser, with all that it has put out. */
export function started(options: ParseOptions = {}) {
  const readings: Reading[] = [];
  const skipped: Skipped[] = [];
  const notes: string[] = [];
  const parser = new Parser(
    { ...options, onSkip: (row) => skipped.push({ ...row }), onNote: (note) => notes.push(note) },
    { closed: false, next: (batch) => readings.push(...readingsOf(batch)) },
  );
  return { parser, readings, skipped, notes };
}

export function run(inputs: (ParseInput | object)[], options: ParseOptions = {}) {
  const { parser, readings, skipped, notes } = started(options);
  for (const input of inputs) parser.push(input);
  parser.finish();
  const points = readings.map(({ point }) => point);
  return { readings, points, columns: readings[0]?.columns, skipped, notes };
}

export const read = (content: string | Uint8Array, options: ParseOptions = {}) =>
  run([file(content)], options);

/** Chunks that end at these places, each taken modulo the length. */
export function cut(bytes: Uint8Array, places: number[]) {
  const ends = places.map((place) => place % (bytes.length + 1)).sort((a, b) => a - b);
  return [0, ...ends].map((start, index) => bytes.subarray(start, ends[index]));
}

/** A store whose states go through bytes, as they do in a checkpoint. */
export function storeFrom(saved?: Uint8Array): StageStore & { save(): Uint8Array } {
  const states = saved ? decode(saved) : {};
  const savers = new Map<string, () => unknown>();
  return {
    restore: (stage) => states[stage],
    track: (stage, save) => void savers.set(stage, save),
    save: () => encode(Object.fromEntries([...savers].map(([stage, save]) => [stage, save()]))),
  };
}
