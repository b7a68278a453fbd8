// What checkpoints hold of the present. These shapes are stored for good: a change needs a migration.

/** A key, or null for rows without one. */
export type Device = string | null;

/** The times that a stream has accepted. */
export interface Timeline {
  now: number;
  earliest: number;
  /** The device that gave `now`. */
  leader: Device;
  /** Since the last leap: the first time, the rows, and the first few devices. */
  since: number;
  rows: number;
  devices: Device[];
  /** Where the stream stood before that leap, for as long as it may go back there. */
  former?: Timeline;
}

/** How a stream usually moves. */
export interface Habits {
  rows: number;
  /** How often a row had another device than the one before. */
  switches: number;
  /** How often a row was far older than the one before. */
  falls: number;
  lastDevice: Device;
  lastTime: number;
  /** The usual step of a stream so sparse that its steps look like leaps. */
  stride: number;
  longestGap: number;
  /** The latest time of any device but the leader, and whose it is. */
  second: number;
  runnerUp: Device;
  /** The leader's steps since two other devices last moved on. */
  soloSteps: number;
}

export interface Held<Item> {
  readonly time: number;
  readonly device: Device;
  /** Null for a row that has been used already, and only votes. */
  readonly item: Item | null;
}

/** The rows that were accepted while others were held. */
export interface Witnesses {
  /** Of the rows at the present. */
  devices: Device[];
  current: number;
  old: number;
}

/** A device whose rows are too old to count: its last time, and the present then. */
export interface Laggard {
  time: number;
  now: number;
  strikes: number;
}

export interface StoredPresent<Item> {
  readonly timeline: Timeline;
  readonly habits: Habits;
  readonly held: Held<Item>[];
  readonly witnesses: Witnesses;
  readonly laggards: [device: string, Laggard][];
}

export interface StoredHeldNode {
  readonly dimension: number;
  readonly coordinates: readonly number[];
  readonly weight: number;
  readonly probabilities?: readonly number[];
  readonly key?: string;
  readonly time?: number;
  readonly columns?: readonly string[];
  readonly median?: readonly number[];
  readonly spread?: number;
}

/** `item` is its number among the rows. */
export interface StoredHeldRow {
  readonly item: number;
  readonly point: number[];
  readonly line?: number;
  readonly source?: string;
  readonly columns?: readonly string[];
  readonly key?: string;
  readonly time?: number;
  readonly weight?: number;
  readonly nodeId?: string;
  readonly probability?: number;
  readonly node?: StoredHeldNode;
}

export type StoredTimelyRows = StoredPresent<StoredHeldRow>;
