// What checkpoints hold of the joiner. These shapes are stored for good: a change needs a migration.

/** The stage `join`. */
export interface StoredJoiner {
  version: 1;
  isFeed: boolean;
  hasJoined: boolean;
  hasOverflowed: boolean;
  metrics: StoredMetrics;
  held?: StoredHeldParts;
  devices: StoredDevice[];
}

export interface StoredMetrics {
  columns?: readonly string[];
  /** Each metric, with how many of its values were numbers, and how many text. */
  seen: [name: string, numbers: number, texts: number][];
}

export interface StoredHeldParts {
  width: number;
  texts: readonly string[];
  /** Little-endian doubles, as `HeldParts` lays them out. */
  numbers: Uint8Array;
}

export interface StoredDevice {
  id: string;
  key?: string;
  /** For each column, its value and the index of its row, or null. */
  values: ([value: number, row: number] | null)[];
  rows: StoredRow[];
  latest?: StoredRow;
  isPending: boolean;
}

interface StoredRow {
  time?: number;
  arrival?: number;
  weight?: number;
  line?: number;
  source?: string;
  isUsed: boolean;
}
