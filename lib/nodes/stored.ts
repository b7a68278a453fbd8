// What checkpoints hold of the intake. These shapes are stored for good: a change needs a migration.

/** The stage `report`. */
export interface StoredTally {
  readonly rows: number;
  /** By cause. */
  readonly skipped: Readonly<Record<string, number>>;
  /** Left out while a feed has told of none. */
  readonly gaps?: Readonly<Record<'lost' | 'lostBytes' | 'duplicates' | 'doubts', number>>;
}

/** The stage `toNodes`. */
export interface StoredIntake {
  readonly version: 1;
  readonly items: number;
  readonly dimension: number;
  readonly columns: readonly string[] | null;
  readonly openValues: number;
  readonly groups: StoredOpenNode[] | StoredWindows;
  readonly ids: StoredIds;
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
  readonly devices: readonly {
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
  readonly open: readonly (readonly [slot: string, node: StoredOpenNode])[];
  /** The slots of closed nodes: in full, or as `ClosedIds` keeps them. */
  readonly closed: readonly string[];
  readonly closedRuns?: readonly (readonly [prefix: string, first: number, last: number])[];
  readonly closedHashes?: Uint8Array;
  readonly last: string;
  readonly interleaved: boolean;
}
