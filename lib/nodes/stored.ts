// What checkpoints hold of the intake. These shapes are stored for good: a change needs a migration.

import type { StoredTimelyRows } from './clock/stored.js';

/** The stage `report`. */
export interface StoredTally {
  readonly rows: number;
  /** By cause. */
  readonly skipped: Readonly<Record<string, number>>;
  readonly wrongClocks?: readonly (readonly [key: string, rows: number])[];
  /** Left out while a feed has told of none. */
  readonly gaps?: Readonly<Record<'lost' | 'lostBytes' | 'duplicates' | 'doubts', number>>;
}

/** The stage `toNodes`. */
export interface StoredIntake {
  /** Version 1 has an object for each unfinished node, and version 2 has columns. */
  readonly version: 1 | 2;
  readonly items: number;
  readonly dimension: number;
  readonly columns: readonly string[] | null;
  readonly openValues: number;
  readonly groups: StoredOpenNodes | StoredOpenNode[] | StoredWindows;
  readonly ids: StoredIds;
  readonly room?: StoredKeyRoom;
  readonly present?: StoredTimelyRows;
  /** The row and the time at which silent keys were last looked for. */
  readonly lastExpiry?: { readonly items: number; readonly now: number };
}

export interface StoredKeyRoom {
  readonly limit: number;
  readonly evicted: readonly (string | null)[];
}

/** Little-endian doubles, or one number for all. */
export type StoredNumbers = Uint8Array | { readonly length: number; readonly each: number };

/** `values` and `probabilities` have one entry for each row, or for each that has one. */
export interface StoredOpenNodes extends Readonly<
  Record<
    | 'counts'
    | 'values'
    | 'weights'
    | 'excessWeights'
    | 'probabilities'
    | 'times'
    | 'windows'
    | 'touched',
    StoredNumbers
  >
> {
  /** A JSON array. */
  readonly keys: string;
  /** Of each node's first reading. `sources` is a JSON array, and a line is NaN if unknown. */
  readonly lines: StoredNumbers;
  readonly sources: string;
  readonly sourceIndexes: StoredNumbers;
  /** One for each of `values`, NaN in a node without any. Left out where no node has any. */
  readonly deviations?: StoredNumbers;
  /** NaN for a node without probabilities. */
  readonly totalProbabilities: StoredNumbers;
}

export interface StoredDevices extends Readonly<
  Record<'firstOpen' | 'heardAt' | 'leap' | 'touched' | 'openCounts', StoredNumbers>
> {
  /** A JSON array. */
  readonly keys: string;
  readonly direction: StoredNumbers;
  readonly firstWindow: StoredNumbers;
  /** Device by device, and without their keys. */
  readonly open: StoredOpenNodes;
}

export interface StoredOpenNode {
  readonly values: readonly number[];
  readonly count: number;
  readonly weight: number;
  readonly excessWeight: number;
  readonly totalProbability: number;
  readonly probabilities?: readonly number[];
  readonly key?: string;
  readonly time?: number;
  readonly line?: number;
  readonly source?: string;
}

export interface StoredWindows {
  readonly devices:
    | StoredDevices
    | readonly {
        readonly key: string | null;
        readonly firstOpen: number;
        readonly heardAt: number;
        readonly open: readonly { readonly window: number; readonly draft: StoredOpenNode }[];
        readonly leap?: number;
      }[];
  readonly clock: number;
  readonly sweptAt: number;
  readonly readingsSinceSweep: number;
}

export interface StoredIds {
  /** A slot is a key, or off a feed a key, a line feed and an id. */
  readonly open:
    | { readonly slots: string; readonly nodes: StoredOpenNodes }
    | readonly (readonly [slot: string, node: StoredOpenNode])[];
  /** The slots of closed nodes: in full, or as `ClosedIds` keeps them. */
  readonly closed: readonly string[];
  readonly closedRuns?: readonly (readonly [prefix: string, first: number, last: number])[];
  readonly closedHashes?: Uint8Array;
  readonly last: string;
  readonly interleaved: boolean;
}
