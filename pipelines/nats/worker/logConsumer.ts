// Pulls messages from a partition's stream, and never waits long for a server that has died.

import {
  AckPolicy,
  DeliverPolicy,
  type Consumer,
  type ConsumerInfo,
  type ConsumerMessages,
  type JsMsg,
} from '@nats-io/jetstream';
import { nanos } from '@nats-io/transport-node';
import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Job } from '../job/job.js';
import { hasCode, INSUFFICIENT_RESOURCES } from '../job/serverLimits.js';

const FETCH_BYTES = 4 * 2 ** 20;
const FEWEST_MESSAGES = 8;
const MOST_MESSAGES = 500;
const FETCH_MS = 2000;
const OVERDUE_MS = 5000;
const SLOW_ANSWER_MS = 500;
const CONSUMER_IDLE_MS = 30_000;

/** A consumer on the server, which is thrown away at any trouble. */
export class LogConsumer {
  isOpen = true;
  private readonly consumer: Consumer;
  private readonly mostMessages: number;
  private fetchSize = FEWEST_MESSAGES;
  private delivered = 0;
  private fetched: ConsumerMessages | undefined;
  private overdue: NodeJS.Timeout | undefined;

  private constructor({ connection }: Job, info: ConsumerInfo) {
    this.consumer = connection.client.consumers.getConsumerFromInfo(info);
    // The server puts its limit max_request_batch here, and refuses a larger fetch.
    this.mostMessages = Math.min(MOST_MESSAGES, info.config.max_batch || Infinity);
  }

  /**
   * For minutes after a server dies, the cluster still places consumers on it, and then nobody
   * answers. So further requests follow a slow one, and the first answer wins.
   */
  static async open(
    job: Job,
    partition: number,
    start: number,
    signal: AbortSignal,
  ): Promise<LogConsumer> {
    const requests: Promise<LogConsumer>[] = [];
    const answered = new AbortController();
    let first: LogConsumer | undefined;
    try {
      while (!first) {
        signal.throwIfAborted();
        requests.push(addConsumer(job, partition, start).then((info) => new this(job, info)));
        const slow = sleep(SLOW_ANSWER_MS, undefined, { signal: answered.signal });
        first = await Promise.race([...requests, slow]);
      }
      return first;
    } finally {
      answered.abort();
      for (const request of requests) {
        request.then((other) => other !== first && other.close()).catch(() => undefined);
      }
    }
  }

  /** The next few megabytes, or what arrives within two seconds. */
  async *fetch(): AsyncGenerator<JsMsg> {
    const size = Math.min(this.fetchSize, this.mostMessages);
    const fetched = await this.consumer.fetch({ max_messages: size, expires: FETCH_MS });
    if (!this.isOpen) return fetched.stop();
    this.fetched = fetched;
    // After a reconnection the client waits for ever for a consumer whose server has died.
    this.overdue = setTimeout(() => this.close(), OVERDUE_MS);
    let largest = 0;
    try {
      for await (const message of fetched) {
        if (message.info.deliverySequence !== ++this.delivered)
          throw new Error('a delivery failed');
        largest = Math.max(largest, message.data.length, 1);
        yield message;
      }
    } finally {
      clearTimeout(this.overdue);
    }
    if (largest > 0) this.fetchSize = Math.max(FEWEST_MESSAGES, Math.floor(FETCH_BYTES / largest));
  }

  close(): void {
    if (!this.isOpen) return;
    this.isOpen = false;
    clearTimeout(this.overdue);
    this.fetched?.stop();
    // If this fails, the server removes the consumer once it has been idle.
    this.consumer.delete().catch(() => undefined);
  }
}

async function addConsumer(
  { connection, names }: Job,
  partition: number,
  start: number,
): Promise<ConsumerInfo> {
  try {
    return await connection.manager.consumers.add(names.stream(partition), {
      name: randomUUID(),
      ack_policy: AckPolicy.None,
      deliver_policy: DeliverPolicy.StartSequence,
      opt_start_seq: start,
      inactive_threshold: nanos(CONSUMER_IDLE_MS),
      num_replicas: 1,
      mem_storage: true,
    });
  } catch (cause) {
    if (!hasCode(cause, INSUFFICIENT_RESOURCES)) throw cause;
    // Here the code does not mean full storage, and the trouble passes.
    throw new Error('no server can take a consumer', { cause });
  }
}
