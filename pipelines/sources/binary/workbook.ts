// Reads an Excel workbook whole, once it is known to fit in memory.

import readWorkbook from 'read-excel-file/universal';
import { decodedChunk } from '../../../lib/formats/decoded.js';
import { MAX_BLOCK_BYTES, MAX_BLOCK_TEXT, MAX_CELLS } from '../../../lib/model/inputLimits.js';
import { decoding, type Stored } from './stored.js';
import type { ZipEntry } from './zipEntries.js';

const MAX_ROW = 2 ** 20;
/** The tag of a row or a cell, with its address, and a slash if it is empty. */
const ADDRESSED = /<(?:[^\s<>:]+:)?(?:c|row)\s(?:[^<>]*?\s)?r\s*=\s*["']([^"'<]*)[^<>]*?(\/?)>/g;

export async function workbookChunk(stored: Stored, entries: ZipEntry[]): Promise<Uint8Array> {
  const parts = entries.filter(({ name }) => /\.xml(\.rels)?$/.test(name));
  const tooLarge = (limit: string): Error =>
    new Error(`the workbook expands to more than ${limit}; save its sheet as CSV`);
  if (parts.reduce((sum, { size }) => sum + size, 0) > MAX_BLOCK_BYTES) {
    throw tooLarge(MAX_BLOCK_TEXT);
  }
  let cells = 0;
  for (const part of parts) {
    const chunks: Uint8Array[] = [];
    for await (const chunk of part.read()) chunks.push(chunk);
    cells += cellsSpanned(Buffer.concat(chunks).toString('latin1'));
    if (cells > MAX_CELLS) throw tooLarge(`${MAX_CELLS / 1e6} million cells`);
  }
  return decoding('workbook', async () => {
    const bytes = stored.read(0, stored.size);
    const found = await readWorkbook(bytes.buffer);
    // The sheet of a chart has no rows.
    const sheets = found.map(({ sheet, data = [] }) => ({ name: sheet, rows: data }));
    return decodedChunk(bytes, { sheets });
  });
}

/** The library fills every gap, so that a single far cell would take gigabytes. */
function cellsSpanned(xml: string): number {
  let [width, height, lastRow] = [0, 0, 0];
  for (const [, address, isEmpty] of xml.matchAll(ADDRESSED)) {
    const [, letters = '', digits] = /^([A-Z]{0,3})(\d+)$/.exec(address) ?? [];
    const row = Number(digits);
    if (!(row <= MAX_ROW)) throw new Error('the workbook is corrupt: a cell has no valid address');
    lastRow = Math.max(lastRow, row);
    if (isEmpty || letters === '') continue;
    let column = 0;
    for (const letter of letters) column = 26 * column + letter.charCodeAt(0) - 64;
    [width, height] = [Math.max(width, column), Math.max(height, row)];
  }
  return width * height + lastRow;
}
