import { filter, Subject } from 'rxjs';
import type { UncertainNode } from '../../../lib/model/node.js';
import type { Reading, Skipped } from '../../../lib/model/reading.js';
import { createCheckpoint, type Checkpoint } from '../../../lib/summary/checkpoint.js';
import { withTally, type Summary } from '../../../lib/model/summary.js';
import { spaceFault } from '../../../lib/model/space.js';
import { streamedNodeFault } from '../../../lib/model/uncertainNode.js';
import { toNodes } from '../../../operators/toNodes.js';
import { ArgumentCheck } from '../../../lib/model/arguments.js';
import { nodeOptions } from '../../settings/settings.js';
import { SETTING_NAMES } from '../job/settings.js';
import { summarizeNodes } from '../../summarize.js';
import type { JobRecord } from '../job/jobRecord.js';
import type { Skip } from './messageParser.js';

interface Tally {
  /** The rows that are in a node, finished or not. */
  rows: number;
  skipped: number;
  /** Readings that were published again, and not counted again. */
  duplicates: number;
}

/** A partition as it would be if its input ended here. */
export interface Conclusion {
  readonly summary: Summary;
  /** Readings that wait for the rest of their node. The summary counts them as skipped. */
  readonly unfinished: number;
}

/** The operators that take one partition's readings to its summary, and their state. */
export class PartitionSummary {
  readonly checkpoint: Checkpoint;
  readonly tally: Tally;
  private readonly readings = new Subject<Reading>();
  private unfinished = 0;
  private summary: Summary | undefined;
  private failure: unknown;

  constructor(
    private readonly record: JobRecord,
    partition: number,
    saved?: Uint8Array,
    private readonly onSkip?: (skip: Skip) => void,
  ) {
    const checkpoint = (this.checkpoint = createCheckpoint(saved));
    this.tally = { rows: 0, skipped: 0, duplicates: 0, ...checkpoint.restore<Tally>('tally') };
    checkpoint.track('tally', () => ({ ...this.tally }));
    const { settings } = record;
    const { k, nodeSize, parse } = settings;
    // A later release may store a setting that this one would ignore.
    new ArgumentCheck('the job').options(settings, ['k', ...SETTING_NAMES]);
    // Each partition sees only its share of a span that is a count of nodes.
    const [halfLife, window] = [settings.halfLife, settings.window].map((span) =>
      typeof span === 'number' ? span / record.partitions : span,
    );
    const seed = (settings.seed + partition) % 2 ** 32;
    this.readings
      .pipe(
        toNodes(nodeSize, {
          ...nodeOptions(settings),
          // Two publishers' rows interleave, so another id does not mean that a node is whole.
          live: parse.nodeId === undefined,
          skipBad: true,
          onSkip: (skipped) => this.takeBack(skipped),
          checkpoint,
        }),
        filter((node) => this.accepts(node)),
        summarizeNodes(k, { ...settings, halfLife, window, seed, checkpoint }),
      )
      .subscribe({
        next: (summary) => (this.summary = summary),
        error: (error: unknown) => (this.failure = error),
      });
    this.throwIfFailed();
  }

  add(readings: readonly Reading[]): void {
    this.tally.rows += readings.length;
    for (const reading of readings) this.readings.next(reading);
    this.throwIfFailed();
  }

  skip(skip: Skip): void {
    this.tally.skipped += skip.count;
    this.onSkip?.(skip);
  }

  /** Ends the input, which closes open time windows as it does in a single process. */
  conclude(): Conclusion {
    this.readings.complete();
    this.throwIfFailed();
    return { summary: withTally(this.summary as Summary, this.tally), unfinished: this.unfinished };
  }

  private takeBack(skipped: Skipped): void {
    this.tally.rows -= skipped.count;
    if (skipped.cause === 'remainder') this.unfinished += skipped.count;
    this.skip(skipped);
  }

  /** A node that stopped the summary would stop every worker that took the partition over. */
  private accepts(node: UncertainNode): boolean {
    const { settings } = this.record;
    const isTimed = typeof (settings.halfLife ?? settings.window) === 'string';
    const message =
      streamedNodeFault(node, node.dimension) ??
      spaceFault(settings, node) ??
      (isTimed && node.time === undefined ? 'a node has no time' : undefined);
    if (message === undefined) return true;
    const count = Math.min(node.probabilities.length, this.tally.rows);
    this.takeBack({ cause: 'malformed', count, message });
    return false;
  }

  private throwIfFailed(): void {
    if (this.failure) throw this.failure;
  }
}
