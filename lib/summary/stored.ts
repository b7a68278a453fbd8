// What checkpoints hold of Merge & Reduce. These shapes are stored for good: a change needs a migration.

import type { PackedNodes, PackedNumbers } from './packedSchema.js';

/** The stage `mergeReduce`. */
export interface StoredSummarizer {
  /** The settings that shape the buckets, as text. */
  readonly shape: string;
  readonly progress: {
    readonly count: number;
    readonly rows: number;
    readonly now: number;
    readonly dimension?: number;
    readonly columns?: readonly string[];
    readonly moments?: { mass: number; means: number[]; variances: number[] };
  };
  readonly random: number[];
  readonly buckets: StoredBucket[];
  readonly open: StoredBucket;
  readonly arePoints?: boolean;
  readonly isThinned?: boolean;
  readonly gate?: StoredGate;
}

export interface StoredBucket {
  readonly level: number;
  readonly nodes: PackedNodes;
  readonly mass: number;
  readonly from: number;
  readonly to: number;
  readonly clocks?: PackedNumbers;
}

export interface StoredGate {
  readonly scale?: readonly number[];
  readonly geo?: boolean;
  readonly dimension: number;
  readonly hasDeviations: boolean;
  readonly axes: PackedNumbers;
  readonly cuts: PackedNumbers;
  readonly means: PackedNumbers;
  readonly shares: PackedNumbers;
  readonly reaches: PackedNumbers;
  readonly streamMass: number;
  /** Where a gate was saved without one, it draws one. */
  readonly seed?: number;
  readonly passed: number;
  readonly masses: PackedNumbers;
  readonly redraws: PackedNumbers;
  /** One for each cell whose mass is positive. */
  readonly drawn: PackedNodes;
}
