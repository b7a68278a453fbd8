import type { Readable } from 'node:stream';
import type { Observable } from 'rxjs';
import { MAX_LINE_BYTES } from '../../lib/model/inputLimits.js';
import { skippedFor } from '../../lib/model/skipping.js';
import { startOfSource } from '../../lib/model/sourceStart.js';
import { fileError } from './files.js';
import { unpacked, wholeLinesLength } from './chunks.js';
import { observeFeed, untilAborted, type Batch, type FeedOptions } from './feed.js';

export function fromStandardInput(options: FeedOptions): Observable<Uint8Array> {
  return observeFeed({
    recovery: 'journal',
    async *open({ signal }) {
      const stream: Readable = process.stdin;
      try {
        yield* lineBatches(stream, 'standard input', signal, options);
      } finally {
        stream.destroy();
      }
    },
  });
}

/** Whole lines of a stream that cannot be read twice. A stop never leaves half a row to be read. */
export async function* lineBatches(
  chunks: AsyncIterable<Uint8Array>,
  name: string,
  signal: AbortSignal,
  { onStatus, onSkip }: FeedOptions,
): AsyncIterable<Batch<Uint8Array>> {
  let held: Uint8Array[] = [];
  let heldBytes = 0;
  onStatus?.('connected', `reading ${name}`);
  let start = [startOfSource(new Uint8Array(), name)];
  try {
    for await (const chunk of untilAborted(unpacked(chunks), signal)) {
      // `parse` knows what to do with a line that is too long to hold.
      const length = wholeLinesLength(chunk) || (heldBytes > MAX_LINE_BYTES ? chunk.length : 0);
      if (length > 0) {
        yield { inputs: [...start, ...held, chunk.subarray(0, length)] };
        [start, held, heldBytes] = [[], [], 0];
      }
      if (length < chunk.length) held.push(chunk.subarray(length));
      heldBytes += chunk.length - length;
    }
  } catch (error) {
    throw fileError('read', name, error);
  }
  if (heldBytes === 0) return;
  if (!signal.aborted) yield { inputs: [...start, ...held] };
  else onSkip?.(skippedFor('malformed', 'the stop cut a line short', { source: name }));
}
