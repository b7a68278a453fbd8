// Reads a zip archive: as a workbook if it is one, and else as the data files in it.

import { decodedChunk, startedWith } from '../../../lib/formats/decoded.js';
import { expansionFault } from '../../../lib/model/inputLimits.js';
import type { Chunks } from '../chunks.js';
import type { Stored } from './stored.js';
import { zipEntries, type ZipEntry } from './zipEntries.js';

/** Folders, and what file managers add. */
const HIDDEN = /\/$|(^|\/)(\.[^/]|__MACOSX\/|(Thumbs\.db|desktop\.ini)$)/;
const DOCUMENT =
  /(^|\/)(readme|licen[cs]e|copying|changelog|citation)[^/]*$|\.(md|names|pdf|html?|docx?|png|jpe?g)$/i;

interface ArchiveOptions {
  readonly name: string;
  /** Reads a file of the archive. Undefined within another archive. */
  readonly open: ((name: string, chunks: Chunks) => Chunks) | undefined;
}

export async function* zipChunks(stored: Stored, { name, open }: ArchiveOptions): Chunks {
  const entries = await zipEntries(stored);
  const has = (pattern: RegExp): boolean => entries.some((entry) => pattern.test(entry.name));
  if (has(/^xl\/workbook\.xml$/)) {
    return yield await (await import('./workbook.js')).workbookChunk(stored, entries);
  }
  if (has(/^(xl\/workbook\.bin|mimetype|\[Content_Types\]\.xml)$/)) {
    throw new Error('it is an office document, but no .xlsx workbook; save it as one, or as CSV');
  }
  if (!open) throw new Error('it is an archive within an archive; unpack the outer one first');
  const visible = entries.filter((entry) => !HIDDEN.test(entry.name));
  const files = visible.filter((entry) => !DOCUMENT.test(entry.name)).sort(byName);
  if (files.length === 0) throw new Error('the archive holds no data file');
  const checkSize = (expanded: number): void => {
    const fault = expansionFault(stored.size, expanded);
    if (fault) throw new Error(`${fault}; unpack it first`);
  };
  checkSize(files.reduce((sum, { size }) => sum + size, 0));
  const passedOver = visible.map((entry) => entry.name).filter((one) => DOCUMENT.test(one));
  if (passedOver.length > 0) yield decodedChunk(new Uint8Array(), { passedOver });
  let expanded = 0;
  for (const entry of files) {
    const source = `${name}/${entry.name}`;
    let isFirst = true;
    for await (const chunk of open(source, entry.read())) {
      // A file in the archive may itself be packed.
      checkSize((expanded += chunk.length));
      yield* isFirst ? startedWith(chunk, source, true) : [chunk];
      isFirst = false;
    }
  }
}

/** With numbers in their order, so that day2 comes before day10. */
function byName(a: ZipEntry, b: ZipEntry): number {
  const [first, second] = [a, b].map(({ name }) =>
    name.replace(/\d+/g, (n) => n.padStart(20, '0')),
  );
  return first < second ? -1 : Number(first > second);
}
