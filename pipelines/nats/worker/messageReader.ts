import { FormatError } from '../../../lib/model/errors.js';
import type { Reading } from '../../../lib/model/reading.js';
import { batchFromBytes, type Batch } from '../job/batchMessage.js';
import { columnsFault } from '../job/columns.js';
import type { PartitionSummary } from './partitionSummary.js';
import { isNewer, isWrapped } from '../job/envelope.js';
import { Ledger } from './ledger.js';
import { MessageParser } from './messageParser.js';
import type { JobParseOptions } from '../job/settings.js';

/** How the partitions come to have the same columns. */
interface ColumnAgreement {
  known(): readonly string[] | undefined;
  /** Gives the columns that hold, which are others if those came first. */
  propose(columns: readonly string[]): Promise<readonly string[]>;
}

/** Takes a partition's messages, from `publish` or from devices, into its digest. */
export class MessageReader {
  private readonly ledger: Ledger;
  /** Apart, so that the order of one device's JSON fields cannot say how another's rows are read. */
  private readonly records: MessageParser;
  private readonly rows: MessageParser;

  constructor(
    private readonly digest: PartitionSummary,
    private readonly options: JobParseOptions,
    private readonly agreement: ColumnAgreement,
  ) {
    this.ledger = new Ledger(digest.checkpoint);
    this.records = new MessageParser(options, digest.checkpoint, 'parse records');
    this.rows = new MessageParser(options, digest.checkpoint, 'parse rows');
  }

  async take(payload: Uint8Array, device?: string): Promise<void> {
    if (!isWrapped('batch', payload)) return this.takeText(payload, device);
    let batch: Batch;
    try {
      batch = batchFromBytes(payload);
    } catch (error) {
      // A newer worker can still count this one.
      if (!(error instanceof FormatError) || isNewer(payload)) throw error;
      return this.digest.skip({ count: 1, message: error.message });
    }
    return this.takeBatch(batch);
  }

  private async takeBatch({ source, from, columns, readings, skipped }: Batch): Promise<void> {
    const agreed = readings.length > 0 ? await this.agreement.propose(columns) : columns;
    const fault = columnsFault(agreed, columns, this.options);
    const { digest } = this;
    let repeated = readings.length;
    const length = skipped ?? readings.length;
    for (const [start, end] of this.ledger.admit(source, [from, from + length])) {
      const fresh = readings.slice(start - from, end - from);
      repeated -= fresh.length;
      if (skipped !== undefined) digest.tally.skipped += end - start;
      else if (fault) digest.skip({ count: fresh.length, message: fault });
      else digest.add(named(fresh, agreed));
    }
    digest.tally.duplicates += repeated;
  }

  private async takeText(payload: Uint8Array, topic?: string): Promise<void> {
    const message = { payload, topic };
    const parser = startsWithRecord(payload) ? this.records : this.rows;
    let columns = this.agreement.known();
    let parsed = parser.read(message, columns);
    const found = parsed.readings[0]?.columns;
    if (!columns && found) {
      columns = await this.agreement.propose(found);
      if (columnsFault(columns, found, this.options)) parsed = parser.read(message, columns);
    }
    for (const skip of parsed.skips) this.digest.skip(skip);
    if (columns) this.digest.add(named(parsed.readings, columns));
  }
}

/** Whether a brace comes first, after any spaces, brackets and byte-order mark. */
function startsWithRecord(payload: Uint8Array): boolean {
  return payload.find((byte) => byte > 0x20 && byte !== 0x5b && byte < 0xbb) === 0x7b;
}

/** Summaries merge only if their columns have the same names. */
function named(readings: Reading[], columns: readonly string[]): Reading[] {
  const own = readings[0]?.columns;
  if (columns.every((name, index) => name === own?.[index])) return readings;
  return readings.map(({ node, ...reading }) => ({
    ...reading,
    columns,
    node: node && { ...node, columns },
  }));
}
