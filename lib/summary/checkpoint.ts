// Gathers the states of a pipeline's stages into bytes, and gives them back.

import { ArgumentCheck } from '../model/arguments.js';
import { isBytes } from '../model/bytes.js';
import { FormatError } from '../model/errors.js';
import type { StageStore } from '../model/stageStore.js';
import { seal, unseal, versionOf } from './container.js';

/** The state of one pipeline. Give it to each stateful operator as the option `checkpoint`. */
export interface Checkpoint extends StageStore {
  /** Everything that the stages hold now. Call it between two inputs, not from inside the pipe. */
  toBytes(): Uint8Array;
}

/**
 * Starts a checkpoint, or goes on from one that was saved. It serves one subscription.
 *
 * @example
 * const checkpoint = createCheckpoint(savedBytes);
 * lines.pipe(parse({ checkpoint }), toNodes(10, { checkpoint }), mergeReduce(N, reduceFn, { checkpoint }));
 */
export function createCheckpoint(bytes?: Uint8Array): Checkpoint {
  const check = new ArgumentCheck('createCheckpoint');
  check.rule(bytes === undefined || isBytes(bytes), 'bytes', 'a Uint8Array', bytes);
  const body = bytes ? unseal('checkpoint', bytes) : {};
  if (typeof body !== 'object' || body === null)
    throw new FormatError('it is corrupt: it has no stages');
  const saved = new Map(Object.entries(body));
  if (bytes && versionOf(bytes) === 1) migrateTally(saved);
  const tracked = new Map<string, () => unknown>();
  return {
    restore: <State>(stage: string) => saved.get(stage) as State | undefined,
    track: (stage, save) => void tracked.set(stage, save),
    toBytes() {
      // A stage that this run lacks keeps what it had.
      const stages = new Map(saved);
      for (const [stage, save] of tracked) stages.set(stage, save());
      return seal('checkpoint', Object.fromEntries(stages));
    },
  };
}

/** In version 1 a worker had a tally of its own, which knew no causes. */
function migrateTally(stages: Map<string, unknown>): void {
  if (!stages.has('tally')) return;
  const { rows, skipped, duplicates } = stages.get('tally') as Record<string, number>;
  stages.set('report', { rows, skipped: { malformed: skipped } }).set('duplicates', duplicates);
  stages.delete('tally');
}
