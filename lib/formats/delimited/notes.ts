// Words the guesses about a table that a person should know of.

import type { Line, RecordReader } from '../../columns/recordReader.js';
import { option } from '../../model/optionNames.js';
import type { Layout } from './layout.js';
import type { RowFormat } from './rowFormat.js';

/** Tells of the guesses in a layout that could be wrong without any error following. */
export function noteGuesses(
  { header, schema, data, dialect }: Layout,
  { style, binding }: RowFormat,
  lines: readonly Line[],
  passed: readonly Line[],
  rows: RecordReader,
): void {
  const note = (text: string): void => rows.note(text, lines[0]);
  if (passed.length > 0) rows.notePassedOver(passed);
  if (header && header.numbers > 0 && rows.options.header === undefined) {
    note(
      `took line ${lines[header.index].line} for a header; ${option('header', false)} says otherwise`,
    );
  }
  if (rows.selection.choice?.named && !schema.named) {
    note('there is no header, so columns are matched by position');
  }
  if (style.mark === null && dialect.delimiter === ';') {
    const cells = data.flatMap((row) => binding.coordinates.map((at) => row.cells[at] ?? ''));
    const example = cells.find((cell) => cell.includes('.'));
    if (example)
      note(`reading ${example} with a decimal point; ${option('decimal', ',')} says otherwise`);
  }
  if (header || rows.options.delimiter || data.length < 2) return;
  const mayBeThousands = data.every(({ text }) => /^-?[1-9]\d{0,2},\d{3}$/.test(text));
  const arePairs = data.every(({ text }) => /^-?\d+,\d+$/.test(text));
  if (mayBeThousands || (arePairs && data.some(({ text }) => /,0\d/.test(text)))) {
    note(
      `reading ${data[0].text} as two columns; ${option('delimiter')} and ${option('decimal')} say otherwise`,
    );
  }
}
