// Chooses each reading's partition, and gathers the readings into batches.

import { DataError } from '../../../lib/model/errors.js';
import { milliseconds } from '../../../lib/nodes/nodeOptions.js';
import type { Reading } from '../../../lib/model/reading.js';
import { bytesAtMost, type BatchMessage } from '../job/batchMessage.js';
import { partitionOf } from '../job/jobNames.js';

interface Routing {
  readonly source: string;
  /** Whether more of the source may follow, now or in a later run. */
  readonly mayGoOn: boolean;
  readonly partitions: number;
  readonly nodeSize: number | string;
  /** The most bytes of readings that fit into a message. */
  readonly room: number;
}

interface Lane {
  readings: Reading[];
  bytes: number;
  sent: number;
}

const BATCH_BYTES = 256 * 1024;

/**
 * Deals one source's readings out to the partitions, so that the readings of a node stay
 * together. The same source always gives each reading the same partition and number.
 */
export class Router {
  private readonly lanes: Lane[];
  /** Where the turns start, so that many short inputs spread out too. */
  private readonly first: number;
  private readonly span: number;
  private unkeyed = 0;
  private unfinished: Reading[] = [];
  private skipped = 0;
  private skippedSent = 0;

  constructor(
    private readonly routing: Routing,
    private readonly send: (partition: number, batch: Omit<BatchMessage, 'columns'>) => void,
  ) {
    const { partitions, source, nodeSize } = routing;
    this.lanes = Array.from({ length: partitions }, () => ({ readings: [], bytes: 0, sent: 0 }));
    this.first = partitionOf(source, partitions);
    this.span = typeof nodeSize === 'string' ? (milliseconds(nodeSize) ?? 0) : 0;
  }

  add(reading: Reading): void {
    const { partitions, nodeSize, source, mayGoOn } = this.routing;
    const label = reading.key ?? reading.nodeId;
    if (label !== undefined) return this.put(partitionOf(label, partitions), reading);
    if (reading.node || nodeSize === 1) return this.put(this.inTurn(this.unkeyed++), reading);
    if (typeof nodeSize === 'string') {
      const window = Math.floor((reading.time ?? 0) / this.span);
      return this.put(Math.abs(window % partitions), reading);
    }
    // The source stands in for a key, so that no other publisher's rows get into its nodes.
    const keyed = (row: Reading): Reading => ({ ...row, key: source });
    const partition = this.inTurn(Math.floor(this.unkeyed++ / nodeSize));
    if (mayGoOn) return this.put(partition, keyed(reading));
    if (this.unfinished.push(reading) < nodeSize) return;
    for (const row of this.unfinished.splice(0)) this.put(partition, keyed(row));
  }

  skip(count: number): void {
    this.skipped += count;
  }

  /** Sends what has gathered, however little. */
  flush(): void {
    this.lanes.forEach((_, partition) => this.sendLane(partition));
    const { skipped, skippedSent: from } = this;
    if (skipped === from) return;
    const source = `${this.routing.source}/skipped`;
    this.send(this.first, { source, from, readings: [], skipped: skipped - from });
    this.skippedSent = skipped;
  }

  /** The leftover rows of all inputs meet in partition 0, where they can still make nodes. */
  end(): void {
    for (const reading of this.unfinished.splice(0)) this.put(0, reading);
    this.flush();
  }

  private inTurn(turn: number): number {
    return (this.first + turn) % this.routing.partitions;
  }

  private put(partition: number, reading: Reading): void {
    const lane = this.lanes[partition];
    const { room } = this.routing;
    const bytes = bytesAtMost(reading);
    if (bytes > room) throw tooLarge(reading);
    if (lane.bytes + bytes > Math.min(room, BATCH_BYTES)) this.sendLane(partition);
    lane.readings.push(reading);
    lane.bytes += bytes;
  }

  private sendLane(partition: number): void {
    const lane = this.lanes[partition];
    const { readings, sent } = lane;
    if (readings.length === 0) return;
    Object.assign(lane, { readings: [], bytes: 0, sent: sent + readings.length });
    this.send(partition, { source: this.routing.source, from: sent, readings });
  }
}

export function tooLarge({ source, line }: Reading): DataError {
  return new DataError("it is too large for a message; raise the server's max_payload", {
    source,
    line,
  });
}
