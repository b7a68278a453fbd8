// The feed of a stream that can be read only once: standard input, a pipe or a device.

import { MAX_LINE_BYTES } from '../../lib/model/inputLimits.js';
import { skippedFor } from '../../lib/model/skipping.js';
import { startOfSource } from '../../lib/model/sourceStart.js';
import { fileError } from './files.js';
import { unpacked, wholeLinesLength } from './chunks.js';
import type { FeedBatch, FeedOptions, LiveSource } from './feed.js';
import { liveSource } from './liveSource.js';
import { onAbort } from './waiting.js';

export function fromStandardInput(options: FeedOptions): LiveSource<Uint8Array> {
  return liveSource({
    name: 'standard input',
    recovery: 'journal',
    async *open({ signal }) {
      const forget = onAbort(signal, () => process.stdin.destroy());
      try {
        yield* lineBatches(process.stdin, 'standard input', signal, options);
      } finally {
        forget();
        process.stdin.destroy();
      }
    },
  });
}

/** Batches of whole lines, so that a stop leaves no half row. `chunks` must end or fail on the signal. */
export async function* lineBatches(
  chunks: AsyncIterable<Uint8Array>,
  name: string,
  signal: AbortSignal,
  { onStatus, onSkip }: FeedOptions,
): AsyncIterable<FeedBatch<Uint8Array>> {
  let held: Uint8Array[] = [];
  let heldBytes = 0;
  onStatus?.('connected', `reading ${name}`);
  let start = [startOfSource(new Uint8Array(), name)];
  try {
    for await (const chunk of unpacked(chunks)) {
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
    // A stop closes the stream early, perhaps within gzip data.
    if (!signal.aborted) throw fileError('read', name, error);
  }
  if (heldBytes === 0) return;
  if (!signal.aborted) yield { inputs: [...start, ...held] };
  else onSkip?.(skippedFor('malformed', 'the stop cut a line short', { source: name }));
}
