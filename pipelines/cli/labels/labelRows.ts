/**
 * The user's rows with their labels, for `assign --rows` and `cluster --labels`. A node may stay
 * open until the input ends, so the rows wait on disk and are written after the last one is read.
 */
import { gzipSync } from 'node:zlib';
import type { WideEncoding } from '../../../lib/formats/encoding.js';
import { sourceStartedBy, startOfSource } from '../../../lib/model/sourceStart.js';
import { assign } from '../../../operators/assign.js';
import type { NodeReader, TextInput } from '../../nodeReader.js';
import { writeAtomically } from '../../sources/files.js';
import { openNodes, type Baseline, type RowTracing } from '../centersFile.js';
import type { InputReport } from '../inputReport.js';
import { printable } from '../terminal.js';
import { labeledCsv } from './labeledCsv.js';
import { isJsonLines, labeledLines } from './labeledLines.js';
import { RowLog, unlike } from './rowLog.js';
import { untraceable } from './rowTable.js';
import { rawBytes } from './sourceCopy.js';

const CHUNK_LENGTH = 2 ** 16;

/** Hands the labeled rows to `write`, in chunks. `report` has counted them by then. */
export async function labelRows(
  inputs: readonly string[],
  baseline: Baseline,
  report: InputReport,
  write: (chunks: Iterable<Buffer>) => Promise<void> | void,
): Promise<void> {
  const log = new RowLog(baseline.settings.parse.encoding);
  try {
    const tracing: RowTracing = {
      rowListener: log,
      membership: log.rows,
      onSkip: (skipped) => log.skipped(skipped),
      feed: (input, reader) => feed(log, input, reader),
    };
    const nodes = await openNodes(inputs, baseline, report, { tracing });
    await nodes.pipe(assign(baseline.centers)).forEach((assignment) => log.rows.label(assignment));
    log.endSource();
    await write(outputOf(log));
  } finally {
    log.release();
  }
}

function feed(log: RowLog, input: TextInput, reader: NodeReader): void {
  if (!(input instanceof Uint8Array)) throw untraceable();
  const name = sourceStartedBy(input);
  if (name !== undefined) {
    // An empty first chunk flushes the rows of the previous source before the log moves on.
    reader.push(startOfSource(new Uint8Array(), name));
    log.begin(name);
  }
  log.copy(input);
  reader.push(name === undefined ? input : input.subarray());
}

function outputOf(log: RowLog): Iterable<Buffer> {
  const sources = log.sources.filter(({ firstRow, endRow }) => endRow > firstRow);
  if (sources.length === 0) return [];
  if (!log.table && !isJsonLines(log)) return chunked(labeledCsv(log), (text) => Buffer.from(text));
  const wide: WideEncoding | undefined = sources[0].copy.wide;
  const odd = sources.find(({ copy }) => copy.wide !== wide);
  if (odd) throw unlike({ source: odd.copy.name }, 'another encoding');
  return chunked(labeledLines(log, sources), (text) => rawBytes(text, wide));
}

function* chunked(texts: Iterable<string>, encode: (text: string) => Buffer): Generator<Buffer> {
  let pending = '';
  for (const text of texts) {
    pending += text;
    if (pending.length < CHUNK_LENGTH) continue;
    yield encode(pending);
    pending = '';
  }
  yield encode(pending);
}

/** Waits for a slow reader. On a terminal, control characters are spelled out. */
export async function printChunks(chunks: Iterable<Buffer>): Promise<void> {
  const { stdout } = process;
  for (const chunk of chunks) {
    const shown = stdout.isTTY
      ? chunk
          .toString()
          .replaceAll('\0', '')
          .replace(/\r\n?/g, '\n')
          .replace(/[^\t\n]+/g, printable)
      : chunk;
    await new Promise((resolve) => stdout.write(shown, resolve));
  }
}

/** Packs the chunks if the name ends in `.gz`. */
export function saveChunks(path: string, chunks: Iterable<Buffer>): void {
  function* packed(): Generator<Buffer> {
    for (const chunk of chunks) yield gzipSync(chunk);
  }
  writeAtomically(path, /\.gz$/i.test(path) ? packed() : chunks);
}
