// Reads the rows of a binary file, which its source has opened.
import type { RecordReader } from '../columns/recordReader.js';
import { listed } from '../columns/schema.js';
import { ColumnReader } from './columnar/columnReader.js';
import type { Decoded } from './decoded.js';
import { chosenSheet, sheetLines } from './workbook/sheetLines.js';

/** Hands what one binary source holds to the reader for it: columns, or a sheet's lines. */
export class DecodedReader {
  private columns: ColumnReader | undefined;

  constructor(
    private readonly rows: RecordReader,
    private readonly source: string | undefined,
    private readonly pushLine: (line: string) => void,
  ) {}

  push({ groups = [], sheets, passedOver }: Decoded): void {
    const { rows, source } = this;
    if (passedOver) rows.note(`passed over ${listed(passedOver)}, as no data`, { source });
    for (const group of groups) {
      if (group.rows > 0) (this.columns ??= new ColumnReader(rows, source, group)).push(group);
    }
    if (!sheets) return;
    for (const line of sheetLines(chosenSheet(sheets, rows.options, source), rows.options)) {
      if (rows.sink.closed) return;
      this.pushLine(line);
    }
  }
}
