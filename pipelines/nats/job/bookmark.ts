// Finds the place to go on reading a partition's log, even one that has reused its numbers.

import type { StoredMsg, StreamInfo } from '@nats-io/jetstream';
import { counted } from '../../../lib/values/counts.js';
import type { Job } from './job.js';
import type { Commit } from './stateStore.js';

/**
 * How far a log has been read. A stream that was made anew, or that lost its end, gives old
 * sequence numbers to new messages. The server's timestamps tell those from the counted ones.
 */
export interface Bookmark {
  readonly position: number;
  /** No counted message is later than this, in milliseconds. Older states do not have it. */
  readonly readUntil?: number;
  /** Stands in for `readUntil`. Another server's clock may have given it, so it is less exact. */
  readonly committedAt?: number;
}

export function bookmarkOf({ state, time }: Commit): Bookmark {
  return { position: state?.position ?? 0, readUntil: state?.readUntil, committedAt: time };
}

/**
 * The position to go back to if the log was reset, or else undefined. `isSuspect` asks for a
 * look at the messages even if the stream's info shows nothing wrong.
 */
export async function positionAfterReset(
  job: Job,
  partition: number,
  log: StreamInfo,
  { position, readUntil, committedAt }: Bookmark,
  isSuspect = false,
): Promise<number | undefined> {
  if (beginningOf(log) > (readUntil ?? committedAt ?? Infinity)) return 0;
  if (readUntil === undefined) return undefined;
  const { first_seq: first, last_seq: last, last_ts: lastTime } = log.state;
  if (!isSuspect && !(last <= position && Date.parse(lastTime) > readUntil)) return undefined;

  let unread = Math.min(position, last);
  const found = unread > 0 && (await firstMessageFrom(job, partition, unread));
  if (!found || found.seq > position || found.time.getTime() <= readUntil) return undefined;
  let read = first - 1;
  while (unread - read > 1) {
    const middle = Math.floor((read + unread) / 2);
    const message = await firstMessageFrom(job, partition, middle);
    if (message && message.time.getTime() <= readUntil) read = middle;
    else unread = middle;
  }
  return read;
}

export function resetWarning(partition: number, resets: number): string {
  const times = resets > 1 ? ` ${counted(resets, 'time')}` : '';
  return (
    `warning: the log of partition ${partition} began anew or lost its end${times}; ` +
    'an unknown number of unread messages may be gone, and publishing an input again restores its part'
  );
}

/** Asks the stream's leader for the first message that it holds at or after `seq`. */
export function firstMessageFrom(
  { connection, names }: Job,
  partition: number,
  seq: number,
): Promise<StoredMsg | null> {
  const request = { seq, next_by_subj: '>' };
  return connection.manager.streams.getMessage(names.stream(partition), request);
}

/** A stream that was restored from a backup is younger than its messages, yet the same log. */
function beginningOf({ created, state }: StreamInfo): number {
  const times = [created, state.first_ts, state.last_ts].map(Date.parse);
  // A stream without messages gives the year 1 or 1970 for them.
  return Math.min(...times.filter((time) => time > 0));
}
