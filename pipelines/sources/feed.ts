// What a live source is: an Observable that carries a feed, from which `runFeed` pulls batches.

import type { Observable } from 'rxjs';
import type { ArgumentCheck } from '../../lib/model/arguments.js';
import type { Gap } from '../../lib/model/gap.js';
import type { Skipped } from '../../lib/model/reading.js';
import type { StageStore } from '../../lib/model/stageStore.js';

/** What every live source tells about itself. */
export interface FeedOptions {
  /** Called when the source opens, is lost or is back, with a line for people. Default: none. */
  readonly onStatus?: (state: FeedState, detail: string) => void;
  /** Called with what a person should know of, such as a rotation. Default: none. */
  readonly onNote?: (note: string) => void;
  /** Called for a line that never reaches `parse`, being cut or too long. Default: none. */
  readonly onSkip?: (skipped: Skipped) => void;
  /** Called where readings are missing, or may be. `onNote` gets its message too. Default: none. */
  readonly onGap?: (gap: Gap) => void;
  /** Called with a number of messages or lines that came again, and were left out. Default: none. */
  readonly onDuplicates?: (count: number) => void;
}

/** The one way for a source to tell of a gap or a doubt. */
export function reportGap({ onGap, onNote }: FeedOptions, gap: Gap): void {
  onGap?.(gap);
  onNote?.(gap.message);
}

export type FeedState = 'connected' | 'reconnecting';

const CALLBACKS = ['onStatus', 'onNote', 'onSkip', 'onGap', 'onDuplicates'] as const;

export function checkFeedOptions(check: ArgumentCheck, options: FeedOptions, more: string[]): void {
  check.options(options, [...more, ...CALLBACKS]);
  for (const name of CALLBACKS) check.type(name, options[name], 'function');
}

/** The inputs that a feed hands over at once. They are journaled and committed together. */
export interface FeedBatch<Input> {
  readonly inputs: readonly Input[];
  /** Empty inputs that are only journaled, for what the feed must remember of those it left out. */
  readonly marks?: readonly Input[];
  /** Tells the source that these inputs are taken: it moves its position, or acknowledges them. */
  readonly commit?: () => void;
}

export interface FeedContext {
  /** Asks the feed to hand over what it has received, and end. */
  readonly signal: AbortSignal;
  readonly checkpoint?: StageStore;
  /** Saves the checkpoint now. Call it between two batches. */
  readonly save?: () => void;
  /** The batches that were committed after the checkpoint was saved. */
  readonly journaled?: readonly (readonly unknown[])[];
}

/** A source on the pull side: it reads no more than a bounded amount ahead of its reader. */
export interface Feed<Input> {
  /** What messages call it. It holds no password. */
  readonly name: string;
  /**
   * How inputs since the last checkpoint come back after a crash: the feed reads them again, or
   * they are journaled, with a flush to the disk if the sender forgets them on `commit`.
   */
  readonly recovery: 'reread' | 'journal' | 'flushed journal';
  /** Restores its state from the checkpoint at once. It connects when a batch is first asked for. */
  open(context: FeedContext): AsyncIterable<FeedBatch<Input>>;
}

/** What `followFile`, `fromTcp`, `fromWebSocket` and `fromMqtt` return. */
export interface LiveSource<Input> extends Observable<Input> {
  /** What `runFeed` pulls from, in place of subscribing. The result of an operator lacks it. */
  readonly feed?: Feed<Input>;
}
