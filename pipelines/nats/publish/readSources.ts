import { Subject } from 'rxjs';
import type { Reading } from '../../../lib/model/reading.js';
import { startOfSource } from '../../../lib/model/sourceStart.js';
import { parse, type ParseOptions } from '../../../operators/parse.js';
import type { Source } from './sources.js';

/** What becomes of one source. The next chunk is not read until `afterChunk` has settled. */
export interface SourceHandler {
  reading(reading: Reading): void;
  skip?: ParseOptions['onSkip'];
  afterChunk(chunk: Uint8Array): Promise<void> | void;
  end(): Promise<void> | void;
}

/** Parses the sources as one stream, as `probi cluster` does, at the pace of their handlers. */
export async function readSources(
  sources: readonly Source[],
  options: ParseOptions,
  handlerFor: (index: number) => SourceHandler,
): Promise<void> {
  if (sources.length === 0) return;
  const chunks = new Subject<Uint8Array>();
  let handler: SourceHandler | undefined;
  let failure: unknown;
  const step = (push: () => void): void => {
    push();
    if (failure) throw failure;
  };
  chunks.pipe(parse({ ...options, onSkip: (skipped) => handler?.skip?.(skipped) })).subscribe({
    next(reading) {
      try {
        if (!failure) handler?.reading(reading);
      } catch (error) {
        failure = error;
      }
    },
    error: (error: unknown) => (failure ??= error),
  });
  // The start of a source makes the parser give up what it holds of the one before.
  const begin = (source: Source | undefined): void =>
    source ? chunks.next(startOfSource(new Uint8Array(), source.name)) : chunks.complete();

  step(() => begin(sources[0]));
  for (const [index, source] of sources.entries()) {
    handler = handlerFor(index);
    for await (const chunk of source.read()) {
      step(() => chunks.next(chunk));
      await handler.afterChunk(chunk);
    }
    step(() => begin(sources[index + 1]));
    await handler.end();
  }
}
