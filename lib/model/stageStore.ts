/** How the stages of a pipeline save and restore their state. */
import type { ArgumentCheck } from './arguments.js';
import type { Rule } from './rules.js';

/**
 * Where the stateful stages of one pipeline keep their state. Between two inputs all of them
 * are at rest, so what is saved then is consistent.
 *
 * A state is plain data: numbers, strings, booleans, null, arrays, objects and Uint8Arrays.
 * It is stored for good, so a change to its shape needs a migration.
 */
export interface StageStore {
  /** What the stage saved in an earlier run, if anything. */
  restore<State>(stage: string): State | undefined;
  /** Tells how to get the stage's current state. */
  track(stage: string, save: () => unknown): void;
}

export const STAGE_STORE: Rule = {
  must: 'a value from createCheckpoint',
  holds: (store) => typeof (store as StageStore | null)?.restore === 'function',
};

export function checkStageStore(check: ArgumentCheck, store: StageStore | undefined): void {
  check.optional('checkpoint', store, STAGE_STORE);
}
