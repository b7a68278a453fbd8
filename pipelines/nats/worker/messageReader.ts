// Decodes a partition's messages, and leaves out the readings that were published before.

import { rowCount, type Batch } from '../../../lib/model/batch.js';
import { TOPIC } from '../../../lib/columns/joining/part.js';
import { FormatError } from '../../../lib/model/errors.js';
import { batchFromBytes, type ReceivedBatch } from '../job/batchMessage.js';
import { columnsFault } from '../job/columns.js';
import { isNewer, isWrapped } from '../job/envelope.js';
import type { JobParseOptions } from '../job/settings.js';
import { Ledger } from './ledger.js';
import { MessageParser } from './messageParser.js';
import type { PartitionSummary } from './partitionSummary.js';

/** How the partitions come to have the same columns. */
interface ColumnAgreement {
  known(): readonly string[] | undefined;
  /** Gives the columns that hold, which are others if those came first. */
  propose(columns: readonly string[]): Promise<readonly string[]>;
}

/** Takes a partition's messages, from `publish` or from devices, into its summary. */
export class MessageReader {
  /** Readings that were published again, and not counted again. */
  duplicates: number;
  private readonly ledger: Ledger;
  /** Apart, so that the order of one device's JSON fields cannot say how another's rows are read. */
  private readonly records: MessageParser;
  private readonly rows: MessageParser;

  constructor(
    private readonly summary: PartitionSummary,
    private readonly options: JobParseOptions,
    private readonly agreement: ColumnAgreement,
  ) {
    const { checkpoint, joiner } = summary;
    this.duplicates = checkpoint.restore<number>('duplicates') ?? 0;
    checkpoint.track('duplicates', () => this.duplicates);
    this.ledger = new Ledger(checkpoint);
    this.records = new MessageParser(options, checkpoint, 'parse records', joiner);
    this.rows = new MessageParser(options, checkpoint, 'parse rows', joiner);
  }

  /** `arrival` is when the server stored the message, which is the same for every worker. */
  async take(payload: Uint8Array, device?: string, arrival = 0): Promise<void> {
    if (!isWrapped('batch', payload)) return this.takeText(payload, device, arrival);
    let received: ReceivedBatch;
    try {
      received = batchFromBytes(payload);
    } catch (error) {
      // A newer worker can still count this one.
      if (!(error instanceof FormatError) || isNewer(payload)) throw error;
      return this.summary.tally.skip({ cause: 'malformed', count: 1, message: error.message });
    }
    return this.takeBatch(received);
  }

  private async takeBatch({ source, from, columns, batch, skipped }: ReceivedBatch): Promise<void> {
    const rows = columns.length > 0 ? rowCount(batch) : 0;
    const agreed = rows > 0 ? await this.agreement.propose(columns) : columns;
    const message = columnsFault(agreed, columns, this.options);
    const { tally, intake } = this.summary;
    this.duplicates += rows;
    for (const [start, end] of this.ledger.admit(source, [from, from + (skipped ?? rows)])) {
      const count = end - start;
      if (skipped !== undefined) {
        tally.countSkipped('malformed', count);
        continue;
      }
      this.duplicates -= count;
      if (message) tally.skip({ cause: 'malformed', count, message });
      else intake.pushBatch(named(batch, agreed), false, start - from, end - from);
    }
  }

  private async takeText(
    payload: Uint8Array,
    device: string | undefined,
    arrival: number,
  ): Promise<void> {
    const { joiner } = this.summary;
    if (joiner) joiner.arrival = () => arrival;
    // A subject has dots where a topic has slashes.
    const topic = this.options.metric === TOPIC ? device?.replace(/\.(?=[^.]*$)/, '/') : device;
    const message = { payload, topic };
    const parser = startsWithRecord(payload) ? this.records : this.rows;
    let columns = this.agreement.known();
    // Joined readings go straight to the summary, under the columns that the job names.
    if (joiner && !columns) columns = await this.agreement.propose(joiner.coordinates);
    let parsed = parser.read(message, columns);
    const found = parsed.readings[0]?.columns;
    if (!columns && found) {
      columns = await this.agreement.propose(found);
      if (columnsFault(columns, found, this.options)) parsed = parser.read(message, columns);
    }
    const { tally, intake } = this.summary;
    for (const skipped of parsed.skips) tally.skip(skipped);
    for (const { node, ...reading } of columns ? parsed.readings : []) {
      intake.push({ ...reading, columns, node: node && { ...node, columns } });
    }
  }
}

/** Whether a brace comes first, after any spaces, brackets and byte-order mark. */
function startsWithRecord(payload: Uint8Array): boolean {
  return payload.find((byte) => byte > 0x20 && byte !== 0x5b && byte < 0xbb) === 0x7b;
}

/** Summaries merge only if their columns have the same names. */
function named(batch: Batch, columns: readonly string[]): Batch {
  if (columns.every((name, index) => name === batch.columns?.[index])) return batch;
  return { ...batch, columns, nodes: batch.nodes?.map((node) => node && { ...node, columns }) };
}
