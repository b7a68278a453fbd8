// What goes into the parser and comes out of it, and how stages are joined.

import type { Place } from './errors.js';
import type { UncertainNode } from './node.js';

/** One measured point, as `parse` emits it and `toNodes` takes it. */
export interface Reading {
  readonly point: number[];
  /** The line it was read from, counted from 1 in each source. */
  readonly line?: number;
  /** The file or topic it came from. */
  readonly source?: string;
  /** The names of the coordinates. */
  readonly columns?: readonly string[];
  /** The device. Readings of different keys never share a node. */
  readonly key?: string;
  /** Event time, in milliseconds since 1970 UTC. */
  readonly time?: number;
  /** A node weighs the mean of its readings' weights. Default: 1. */
  readonly weight?: number;
  /** Readings with one id are the realizations of one node. */
  readonly nodeId?: string;
  /** The probability of this realization. Default: uniform. */
  readonly probability?: number;
  /** Its standard deviation: one for all coordinates, or one for each. */
  readonly sigma?: readonly number[];
  /** `sigma` is in meters on the globe. */
  readonly inMeters?: true;
  /** A whole node, read from one JSON value. `point` is then its first realization. */
  readonly node?: UncertainNode;
  /** Only while the command labels rows: the number of its row among all. */
  readonly rowNumber?: number;
}

/** Whole rows or JSON values, as a broker or a WebSocket delivers them. */
export interface Message {
  readonly payload: Uint8Array | string;
  readonly topic?: string;
}

/** Bytes cut anywhere, a string of one or more whole lines, or a message. */
export type ParseInput = Uint8Array | string | Message;

/**
 * A row as a database driver or a client gives it: an object, or an array of values. One with a
 * `payload` of text or bytes is a `Message`.
 */
export type RecordInput = object;

export const SKIP_CAUSES = [
  'missing',
  'malformed',
  'totals',
  'late',
  'remainder',
  'unjoined',
  'clock',
  'stale',
] as const;

/** Rows that were left out, and why. */
export interface Skipped extends Place {
  readonly cause: (typeof SKIP_CAUSES)[number];
  /** For the cause `clock`: the device, if the rows have one. */
  readonly key?: string;
  /** Where a row lacks several coordinates: the columns besides `column`. */
  readonly otherColumns?: readonly string[];
  /** How many rows. */
  readonly count: number;
  /** The place and the reason, in one line. */
  readonly message: string;
}

/** Where a stage puts its results. */
export interface Sink<Value> {
  next(value: Value): void;
  /** True once nobody listens, so that the stage can stop early. */
  readonly closed: boolean;
}

/** A sink that hands its values to `next`, and is closed when `sink` is. */
export function sinkBefore<Value>(
  sink: { readonly closed: boolean },
  next: (value: Value) => void,
): Sink<Value> {
  return new Relay(sink, next);
}

/** A class, since a getter in an object literal is slow to call. */
class Relay<Value> implements Sink<Value> {
  constructor(
    private readonly sink: { readonly closed: boolean },
    readonly next: (value: Value) => void,
  ) {}

  get closed(): boolean {
    return this.sink.closed;
  }
}

/** A state machine that turns each input into any number of results. */
export interface Stage<Input> {
  push(input: Input): void;
  finish(): void;
}
