// Reads several files as one stream, with more threads where the reader allows it and it pays.

import { availableParallelism } from 'node:os';
import { Observable, type Subscriber } from 'rxjs';
import { decodedIn, startedWith } from '../../lib/formats/decoded.js';
import type { ScannedLines } from '../../lib/formats/parser.js';
import type { ScanPlan } from '../../lib/kernels/scanPlan.js';
import { sourceStartedBy, startOfSource } from '../../lib/model/sourceStart.js';
import { inputFile, newChunk, readChunks, type ReadOptions } from './inputFile.js';
import { ScanPool } from './scanPool.js';

export interface ReadFilesOptions {
  readonly onProgress?: (bytesRead: number, totalBytes: number | undefined) => void;
  /** Default: one for each core. */
  readonly threads?: number;
  /**
   * The plan of the parser that takes each value as it is emitted. With it, a value lasts only for
   * that call. Without it, only bytes are emitted, which the subscriber may keep.
   */
  readonly plan?: () => ScanPlan | undefined;
}

/** A thread takes about as long to start as this much text takes to scan. */
const BYTES_FOR_THREADS = 16 * 2 ** 20;

type FileInput = Uint8Array | ScannedLines;

export function readFiles(
  paths: readonly string[],
  options: ReadFilesOptions,
): Observable<FileInput> {
  return new Observable<FileInput>((subscriber) => {
    emitFiles(paths, options, subscriber).then(
      () => subscriber.complete(),
      (error: unknown) => subscriber.error(error),
    );
  });
}

async function emitFiles(
  paths: readonly string[],
  { onProgress, plan, threads = availableParallelism() }: ReadFilesOptions,
  subscriber: Subscriber<FileInput>,
): Promise<void> {
  // Looking at all of them first reports a mistyped name before the long work.
  const files = paths.map(inputFile);
  const total = files.reduce((sum, { size = NaN }) => sum + size, 0);
  const closed = new AbortController();
  let pool: ScanPool | undefined;
  subscriber.add(() => (closed.abort(), pool?.close()));
  let [stored, unpacked] = [0, 0];
  const tellProgress = (): void => onProgress?.(stored, Number.isNaN(total) ? undefined : total);
  let isPoolReading = false;
  const reading: ReadOptions = {
    signal: closed.signal,
    memory: plan && newChunk(),
    onRead(bytes) {
      stored += bytes;
      if (isPoolReading && !subscriber.closed) tellProgress();
    },
    readRest(place) {
      isPoolReading = pool !== undefined && !subscriber.closed;
      return isPoolReading && plan ? pool?.read(place, plan) : undefined;
    },
  };
  let wantsPool = threads > 1;
  for (const file of files) {
    // The rows of a pipe must not wait for more to come.
    const mayShare = plan && file.size !== undefined;
    let isFirst = true;
    try {
      for await (const chunk of readChunks(file, reading)) {
        const isText = decodedIn(chunk) === undefined;
        if (isText) unpacked += chunk.length;
        if (wantsPool && mayShare && (unpacked / stored) * (total || stored) >= BYTES_FOR_THREADS) {
          wantsPool = false;
          pool = ScanPool.open(threads, (input) => subscriber.next(input));
        }
        // Each file of an archive has marked its own start.
        const isStarted = sourceStartedBy(chunk) !== undefined;
        if (isFirst && !isStarted) {
          for (const one of startedWith(chunk, file.name, file.size !== undefined))
            subscriber.next(one);
        } else if (pool && mayShare && isText && !isStarted) pool.push(chunk, plan());
        else {
          pool?.flush();
          subscriber.next(chunk);
        }
        if (subscriber.closed) return;
        isFirst = false;
        tellProgress();
      }
    } finally {
      // The rows before a failure come before it.
      pool?.flush();
      isPoolReading = false;
    }
    // An empty file also has a start.
    if (isFirst) subscriber.next(startOfSource(new Uint8Array(), file.name, true));
    if (subscriber.closed) return;
    if (isFirst) tellProgress();
  }
}
