// What a checkpoint stores of the stages that only `probi watch` has.

import type { PackedNodes } from '../../../lib/summary/packedSchema.js';

/** The stage `judge`. */
export interface StoredJudge {
  /** The number of the last node that was looked at for events. */
  readonly judgedUpTo: number;
  /** The nodes that wait for a clustering, and the number of the last. */
  readonly waiting?: {
    readonly nodes: PackedNodes;
    readonly columns?: readonly string[];
    readonly last: number;
  };
}

/** How many events have been printed, and published. `FILE.told` holds this as JSON. */
export interface Told {
  /** Random, and the same for all runs on one checkpoint. */
  readonly id: string;
  printed: number;
  published: number;
}

/** The stage `events`. */
export interface StoredEvents extends Told {
  /** All events so far, by kind. */
  readonly counts: Record<string, number>;
  /** The lines of the latest ones, from the first that was not yet both printed and published. */
  readonly untold: readonly string[];
}
