// What checkpoints hold of the detector. These shapes are stored for good: a change needs a migration.
import type { StoredPresent } from '../../nodes/clock/stored.js';
import type { StoredKeyRoom } from '../../nodes/stored.js';

export type StoredHabit = [count: number, lag: number, numbers: number[]];

export type StoredStrayRate = [nodes: number, strays: number, streak: number];

export type StoredRhythm = [
  heard: number,
  lastTime: number | null,
  gaps: number,
  mean: number,
  variance: number,
  pause: number,
  isSilent: boolean,
];

export interface StoredDevice {
  readonly key: string | null;
  readonly touched: number;
  readonly id: number | null;
  readonly habit: StoredHabit;
  readonly rhythm: StoredRhythm;
  readonly spikes: StoredStrayRate;
  readonly hops: StoredStrayRate;
  readonly lulls?: StoredStrayRate;
  /** Left out where they are 0 or false. */
  readonly faultEvidence?: number;
  readonly moveEvidence?: number;
  readonly target?: number;
  readonly outlierSince?: number;
  readonly owesRecovery?: boolean;
  readonly isWatched?: boolean;
}

interface StoredKnownCluster {
  readonly id: number;
  readonly center: readonly number[];
  readonly radius: number;
  readonly since: number;
  readonly isSlight?: boolean;
}

export interface StoredFeedClock {
  readonly elapsed: number;
  readonly usualGap: number;
  readonly irregularity: number;
  readonly gaps: number;
  readonly present: StoredPresent<null>;
}

/** The stage `detectEvents`. */
export interface StoredDetector {
  readonly nodes: number;
  readonly devices: readonly StoredDevice[];
  readonly room: StoredKeyRoom;
  readonly spikes: StoredStrayRate;
  readonly hops: StoredStrayRate;
  /** Left out where the centers have never been replaced. */
  readonly hasLearned?: boolean;
  readonly clusters: readonly StoredKnownCluster[];
  readonly columns?: readonly string[];
  readonly clock: StoredFeedClock;
  readonly nextDue: number;
  readonly nextSweep: number;
}
