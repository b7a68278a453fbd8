// Reads a partition's log in order, and notices messages that are gone and a log that was reset.

import type { JsMsg, StreamInfo } from '@nats-io/jetstream';
import { onAbort, pause } from '../../sources/waiting.js';
import { firstMessageFrom, positionAfterReset, type Bookmark } from '../job/bookmark.js';
import type { Job } from '../job/job.js';
import { LogConsumer } from './logConsumer.js';

/** The next stretch of a partition's log. */
export interface Stretch {
  /** If the log began anew or lost its end, the position that reading has gone back to. */
  readonly resetTo?: number;
  /** As in `Bookmark`, once this stretch is counted. */
  readonly readUntil?: number;
  /** How many messages were gone before these. */
  readonly lost: number;
  readonly messages: readonly JsMsg[];
  /** Whether the log ended here. */
  readonly isCaughtUp: boolean;
}

/**
 * Reads a partition in order, from its bookmark until the signal. It acknowledges nothing:
 * the position that counts is the one committed with the state, and a consumer is disposable.
 */
export class LogReader implements AsyncIterable<Stretch> {
  private consumer: LogConsumer | undefined;
  private source: AsyncGenerator<Stretch> | undefined;
  /** When the stream was created. */
  private created = 0;

  constructor(
    private readonly job: Job,
    private readonly partition: number,
    private bookmark: Bookmark,
    private readonly signal: AbortSignal,
  ) {}

  async *[Symbol.asyncIterator](): AsyncGenerator<Stretch> {
    const { signal } = this;
    const task = `read partition ${this.partition}`;
    onAbort(signal, () => this.consumer?.close());
    while (!signal.aborted) {
      yield await this.job.connection.persist(task, () => this.next(), { ms: Infinity, signal });
    }
  }

  private async next(): Promise<Stretch> {
    try {
      for (;;) {
        this.signal.throwIfAborted();
        const next = await (this.source ??= this.fetch()).next();
        if (!next.done) return next.value;
        this.source = undefined;
      }
    } catch (error) {
      this.source = undefined;
      this.consumer?.close();
      throw error;
    }
  }

  private async *fetch(): AsyncGenerator<Stretch> {
    const { job, partition, signal } = this;
    if (!this.consumer?.isOpen) {
      // The last counted message comes again, to show that its number still means the same.
      const start = Math.max(1, this.bookmark.position);
      this.consumer = await LogConsumer.open(job, partition, start, signal);
      signal.throwIfAborted();
      // Checked after opening: if the stream is replaced later, the consumer goes with it.
      const reset = await this.checkReset(await job.streamInfo(partition));
      if (reset) return yield reset;
    }
    let messages: JsMsg[] = [];
    let isSilent = true;
    for await (const message of this.consumer.fetch()) {
      const expected = this.bookmark.position + messages.length + 1;
      if (message.seq < expected) {
        if (timeOf(message) <= (this.bookmark.readUntil ?? Infinity)) continue;
        const reset = await this.checkReset(await job.streamInfo(partition), true);
        if (reset) return yield reset;
        continue;
      }
      isSilent = false;
      if (message.seq > expected) {
        yield this.advance(0, messages, false);
        messages = [];
        // The consumer may be on a replica that is behind; only the leader knows what is gone.
        const { seq = Infinity } = (await firstMessageFrom(job, partition, expected)) ?? {};
        if (seq < message.seq) throw new Error(`a replica passed over message ${seq}`);
        yield this.advance(message.seq - expected, [], false);
      }
      messages.push(message);
      if (message.info.pending > 0) continue;
      yield this.advance(0, messages, true);
      messages = [];
    }
    if (messages.length > 0) yield this.advance(0, messages, false);
    if (isSilent) yield await this.checkSilence();
  }

  private advance(lost: number, messages: JsMsg[], isCaughtUp: boolean): Stretch {
    const passed = lost + messages.length;
    if (passed > 0) this.moveTo(this.bookmark.position + passed, messages);
    return { readUntil: this.bookmark.readUntil, lost, messages, isCaughtUp };
  }

  private moveTo(position: number, messages: readonly JsMsg[]): void {
    const { readUntil: before, committedAt = 0 } = this.bookmark;
    let readUntil = Math.max(before ?? committedAt, this.created);
    for (const message of messages) readUntil = Math.max(readUntil, timeOf(message));
    this.bookmark = { position, readUntil };
  }

  private async checkReset(log: StreamInfo, isSuspect = false): Promise<Stretch | undefined> {
    const { job, partition, bookmark } = this;
    const resetTo = await positionAfterReset(job, partition, log, bookmark, isSuspect);
    this.created = Date.parse(log.created);
    if (resetTo === undefined) return undefined;
    this.consumer?.close();
    this.moveTo(resetTo, []);
    return { ...this.advance(0, [], false), resetTo };
  }

  /** After an empty fetch: finds a gap at the end of the log, or a consumer that is stuck. */
  private async checkSilence(): Promise<Stretch> {
    const { job, partition } = this;
    const log = await job.streamInfo(partition);
    const reset = await this.checkReset(log);
    if (reset) return reset;
    const { position } = this.bookmark;
    const last = log.state.last_seq;
    if (last < position) {
      throw new Error(`the server has lost its log after message ${last} of ${position}`);
    }
    const waiting = last > position && (await firstMessageFrom(job, partition, position + 1));
    if (!waiting) return this.advance(last - position, [], true);
    this.consumer?.close();
    await pause(100, this.signal);
    return this.advance(0, [], false);
  }
}

/** In milliseconds. Rounded up, since a double does not hold the nanoseconds exactly. */
function timeOf({ info }: JsMsg): number {
  return Math.ceil(info.timestampNanos / 1e6);
}
