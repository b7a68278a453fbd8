// Publishes batches, and retries each until the server has stored it.

import { randomUUID } from 'node:crypto';
import { batchToBytes, type BatchMessage } from '../job/batchMessage.js';
import { isUnanswered } from '../job/connection.js';
import { jobDeleted, type Job } from '../job/job.js';

const PATIENCE_MS = 60_000;

/** Sends batches to all partitions at once, and to each in order. */
export class Outbox {
  messages = 0;
  /** Readings that the server recognized, and did not store again. */
  repeated = 0;
  private readonly lasts: Promise<void>[];
  private readonly queue: Promise<void>[] = [];

  constructor(private readonly job: Job) {
    this.lasts = job.partitions.map(() => Promise.resolve());
  }

  send(partition: number, batch: BatchMessage): void {
    const { connection, names, name } = this.job;
    const { source, from, skipped, readings } = batch;
    const length = readings.length;
    const body = batchToBytes(batch);
    const id = `${source}:${from}+${skipped ?? length}`;
    let msgID = id;
    let isFirst = true;
    const attempt = async (): Promise<void> => {
      try {
        const subject = names.subject(partition);
        const { duplicate, seq } = await connection.client.publish(subject, body, { msgID });
        if (!(seq > 0)) {
          // A cluster of 2.10 servers can remember the id of a message that an election dropped,
          // and refuse it for minutes. If both copies do arrive, the worker counts one.
          msgID = `${id}:${randomUUID()}`;
          throw new Error('the server acknowledged a message without storing it');
        }
        // After a lost answer, the server recognizes this run's own first attempt.
        if (duplicate && isFirst) this.repeated += length;
        this.messages++;
      } catch (error) {
        isFirst = false;
        const isGone = await this.job.isGone().catch(() => false);
        if (isGone) throw jobDeleted(name);
        // A subject without a stream just gets no answer. This request fails with the reason.
        if (isUnanswered(error)) await this.job.streamInfo(partition);
        throw error;
      }
    };
    const sent = this.lasts[partition].then(() =>
      connection.persist(`publish to ${name}`, attempt, { ms: PATIENCE_MS }),
    );
    // `settle` reports the failure.
    sent.catch(() => undefined);
    this.queue.push((this.lasts[partition] = sent));
  }

  /** Waits until at most so many messages lack the server's acknowledgment. */
  async settle(most = 0): Promise<void> {
    while (this.queue.length > most) await this.queue.shift();
  }
}
