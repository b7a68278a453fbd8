// Reads a partition's log in order, and counts the messages that retention has removed.

import { AckPolicy, DeliverPolicy, type Consumer, type JsMsg } from '@nats-io/jetstream';
import { nanos } from '@nats-io/transport-node';
import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { pause } from '../../sources/waiting.js';
import type { Job } from '../job/job.js';

/** The next stretch of a partition's log. */
export interface Stretch {
  /** How many messages were gone before these. */
  readonly lost: number;
  readonly messages: readonly JsMsg[];
  /** Whether the log ended here. */
  readonly isCaughtUp: boolean;
}

const FETCH_BYTES = 4 * 2 ** 20;
const FEWEST_MESSAGES = 8;
const MOST_MESSAGES = 500;
const FETCH_MS = 2000;
const OVERDUE_MS = 5000;
const SLOW_ANSWER_MS = 500;
const CONSUMER_IDLE_MS = 30_000;

/**
 * Reads a partition in order, from after `position`, until the signal. It acknowledges nothing:
 * the position that counts is the one committed with the state, and a consumer is disposable.
 */
export class LogReader implements AsyncIterable<Stretch> {
  private consumer: Consumer | undefined;
  private delivered = 0;
  private fetchSize = FEWEST_MESSAGES;
  private source: AsyncGenerator<Stretch> | undefined;

  constructor(
    private readonly job: Job,
    private readonly partition: number,
    private position: number,
    private readonly signal: AbortSignal,
  ) {}

  async *[Symbol.asyncIterator](): AsyncGenerator<Stretch> {
    const { signal } = this;
    const task = `read partition ${this.partition}`;
    signal.addEventListener('abort', () => this.dropConsumer(), { once: true });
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
      this.dropConsumer();
      throw error;
    }
  }

  private async *fetch(): AsyncGenerator<Stretch> {
    const consumer = this.consumer ?? (await this.addConsumer());
    const fetched = await consumer.fetch({ max_messages: this.fetchSize, expires: FETCH_MS });
    // After a reconnection the client waits for ever for a consumer whose server has died.
    const overdue = setTimeout(() => {
      fetched.stop();
      if (this.consumer === consumer) this.dropConsumer();
    }, OVERDUE_MS).unref();
    let messages: JsMsg[] = [];
    let largest = 0;
    for await (const message of fetched) {
      if (message.info.deliverySequence !== ++this.delivered) throw new Error('a delivery failed');
      largest = Math.max(largest, message.data.length, 1);
      const expected = this.position + messages.length + 1;
      if (message.seq < expected) continue;
      if (message.seq > expected) {
        yield this.advance(0, messages, false);
        messages = [];
        await this.confirmGone(expected, message.seq - 1);
        yield this.advance(message.seq - expected, [], false);
      }
      messages.push(message);
      if (message.info.pending > 0) continue;
      yield this.advance(0, messages, true);
      messages = [];
    }
    clearTimeout(overdue);
    if (messages.length > 0) yield this.advance(0, messages, false);
    if (largest === 0) return yield await this.checkSilence();
    const fitting = Math.floor(FETCH_BYTES / largest);
    this.fetchSize = Math.max(FEWEST_MESSAGES, Math.min(MOST_MESSAGES, fitting));
  }

  private advance(lost: number, messages: JsMsg[], isCaughtUp: boolean): Stretch {
    this.position += lost + messages.length;
    return { lost, messages, isCaughtUp };
  }

  /** The consumer may be on a replica that is behind; only the leader knows what is gone. */
  private async confirmGone(first: number, last: number): Promise<void> {
    const { connection, names } = this.job;
    for (const seq of new Set([first, last])) {
      const stream = names.stream(this.partition);
      const message = await connection.manager.streams.getMessage(stream, { seq });
      if (message) throw new Error(`a replica passed over message ${seq}`);
    }
  }

  /** No message shows a gap at the end of the log, or a consumer that has got stuck. */
  private async checkSilence(): Promise<Stretch> {
    const { first_seq: first, last_seq: last } = (await this.job.streamInfo(this.partition)).state;
    if (last < this.position) {
      throw new Error(`the server has lost its log after message ${last} of ${this.position}`);
    }
    const lost = Math.max(0, first - 1 - this.position);
    if (last > this.position + lost) {
      this.dropConsumer();
      await pause(100, this.signal);
    }
    return this.advance(lost, [], last === this.position + lost);
  }

  /**
   * For minutes after a server dies, the cluster still places consumers on it, and then nobody
   * answers. So further requests follow a slow one, and the first answer wins.
   */
  private async addConsumer(): Promise<Consumer> {
    const requests: Promise<Consumer>[] = [];
    let consumer: Consumer | undefined;
    try {
      while (!consumer) {
        this.signal.throwIfAborted();
        requests.push(this.requestConsumer());
        const slow = sleep(SLOW_ANSWER_MS, undefined, { ref: false });
        consumer = await Promise.race([...requests, slow]);
      }
    } finally {
      for (const request of requests) {
        request.then((other) => other !== consumer && other.delete()).catch(() => undefined);
      }
    }
    this.delivered = 0;
    this.fetchSize = FEWEST_MESSAGES;
    return (this.consumer = consumer);
  }

  private async requestConsumer(): Promise<Consumer> {
    const { connection, names } = this.job;
    const info = await connection.manager.consumers.add(names.stream(this.partition), {
      name: randomUUID(),
      ack_policy: AckPolicy.None,
      deliver_policy: DeliverPolicy.StartSequence,
      opt_start_seq: this.position + 1,
      inactive_threshold: nanos(CONSUMER_IDLE_MS),
      num_replicas: 1,
      mem_storage: true,
    });
    return connection.client.consumers.getConsumerFromInfo(info);
  }

  private dropConsumer(): void {
    // If this fails, the server removes the consumer once it has been idle.
    this.consumer?.delete().catch(() => undefined);
    this.consumer = undefined;
  }
}
