// Follows a change of header or dialect in the middle of a stream.

import type { Line, RecordReader } from '../../columns/recordReader.js';
import { findLayout } from './layout.js';
import { tableFor, type RowFormat } from './rowFormat.js';

interface Adaptation {
  readonly table: RowFormat;
  /** The line's cells if it is a row. Otherwise it is the header of the rows that follow. */
  readonly cells?: string[];
}

/**
 * The table for a line that does not fit the one before: a header with the stream's column names
 * in another order or dialect or, if `takesRows`, a row from a device that writes in another way.
 */
export function adapted(
  line: Line,
  before: RowFormat | undefined,
  rows: RecordReader,
  takesRows: boolean,
): Adaptation | undefined {
  const layout = findLayout([line], rows);
  if (!layout) return undefined;
  const { header, schema, data, dialect } = layout;
  if (header ? !rows.selection.choice?.named || header.numbers > 0 : !takesRows) return undefined;
  const binding = rows.selection.match(schema);
  if (typeof binding === 'string') return undefined;
  const table = tableFor(layout, binding, rows);
  const keepsDelimiter = before?.dialect.delimiter === dialect.delimiter;
  if (!header) {
    const keepsWidth = before?.names.length === table.names.length;
    // On one connection, a row of another width is a cut or garbled one.
    const isBad = before && (keepsWidth ? keepsDelimiter : line.topic === undefined);
    return isBad || data.length === 0 ? undefined : { table, cells: data[0].cells };
  }
  const isHeader = (text: string): boolean =>
    Boolean(findLayout([{ ...line, text }], rows)?.header);
  return {
    table: {
      ...table,
      style: before && keepsDelimiter ? { ...before.style } : table.style,
      firstKind: before?.names[0] === table.names[0] ? before.firstKind : 'text',
      preamble: [...(before?.preamble ?? []).filter((text) => !isHeader(text)), line.text.trim()],
    },
  };
}
