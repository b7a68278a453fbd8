import type { Draft } from './openNode.js';
import type { Reading, Skipped } from '../model/reading.js';

/** What a way of grouping readings needs from the stage that runs it. */
export interface DraftKeeper {
  /** Adds the reading, or refuses it and gives false. */
  add(draft: Draft, point: ArrayLike<number>, about: Partial<Reading>): boolean;
  /** Emits the draft's node, and empties the draft. */
  close(draft: Draft): void;
  /** Closes or drops a draft that is short of readings, as `remainder` says. */
  abandon(draft: Draft): void;
  /** Throws, or with `skipBad` counts the reading as skipped. */
  refuse(reason: string, about: Partial<Reading>): void;
  skip(cause: Skipped['cause'], reason: string, about: Partial<Reading>): void;
  copy(draft: Draft): Draft;
  /** The coordinates in all unfinished nodes. */
  readonly openValues: number;
}

/** A rule for which readings share a node. */
export interface Grouping<State> {
  add(point: ArrayLike<number>, about: Partial<Reading>): void;
  finish(): void;
  save(): State;
  restore(state: State): void;
}
