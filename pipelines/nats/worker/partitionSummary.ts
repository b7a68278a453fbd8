// A partition's summary, which a worker adds to and `gather` concludes.

import { Joiner } from '../../../lib/columns/joining/joiner.js';
import { joinedColumns, joinsRows } from '../../../lib/columns/joining/part.js';
import { ArgumentCheck } from '../../../lib/model/arguments.js';
import type { Skipped } from '../../../lib/model/reading.js';
import type { Summary } from '../../../lib/model/summary.js';
import { dissenters } from '../../../lib/nodes/clock/dissenters.js';
import type { Timeline } from '../../../lib/nodes/clock/stored.js';
import type { Intake } from '../../../lib/nodes/intake.js';
import { Tally } from '../../../lib/nodes/tally.js';
import { createCheckpoint, type Checkpoint } from '../../../lib/summary/checkpoint.js';
import { SummaryKeeper } from '../../../lib/summary/summaryKeeper.js';
import { openIntake } from '../../nodeReader.js';
import { keeperSettings } from '../../summarize.js';
import type { JobRecord } from '../job/jobRecord.js';
import type { PartitionCounts } from '../job/jobStatus.js';
import { parseOptionsOf, SETTING_NAMES } from '../job/settings.js';

/** A partition as it would be if its input ended here. */
export interface Conclusion {
  readonly summary: Summary;
  /** The rows as they stood before that end. */
  readonly counts: Pick<PartitionCounts, 'rows' | 'skippedByCause'>;
  /** Readings that wait for the rest of their node. The summary counts them as skipped. */
  readonly unfinished: number;
  /** The rows that were set aside for their time, by device. */
  readonly wrongClocks: ReadonlyMap<string, number>;
  /** Where the job forgets by time: the partition's times, and how far two may differ. */
  readonly present?: { readonly timeline: Timeline; readonly reach: number };
}

const NO_SNAPSHOTS = { closed: false, next: (): void => undefined };

/** The stages that take one partition's readings to its summary, and their state. */
export class PartitionSummary {
  readonly checkpoint: Checkpoint;
  readonly tally: Tally;
  readonly intake: Intake;
  /** For the rows that devices send, in a job that joins them. `publish` joins its own. */
  readonly joiner: Joiner | undefined;
  private readonly keeper: SummaryKeeper;

  constructor(
    { settings, partitions }: JobRecord,
    partition: number,
    saved?: Uint8Array,
    onSkip?: (skipped: Skipped) => void,
  ) {
    // A later release may store a setting that this one would ignore.
    new ArgumentCheck('the job').options(settings, ['k', ...SETTING_NAMES]);
    const checkpoint = (this.checkpoint = createCheckpoint(saved));
    const tally = (this.tally = new Tally(onSkip, checkpoint));
    // Each partition sees only its share of a span that is a count of nodes.
    const [halfLife, window] = [settings.halfLife, settings.window].map((span) =>
      typeof span === 'number' ? span / partitions : span,
    );
    const seed = (settings.seed + partition) % 2 ** 32;
    // Two publishers' rows interleave, so another id does not mean that a node is whole.
    const parse = { live: settings.parse.nodeId === undefined, skipBad: true };
    const options = { ...settings, halfLife, window, seed, checkpoint, parse };
    this.keeper = new SummaryKeeper(keeperSettings(settings.k, options, tally), NO_SNAPSHOTS);
    // A row that stopped the summary would stop every worker that took the partition over.
    this.intake = openIntake(options, tally, this.keeper, { scale: settings.scale });
    const parsing = parseOptionsOf(settings);
    if (!joinsRows(parsing)) return;
    this.joiner = new Joiner(
      { ...parsing, live: true, skipBad: true, onSkip: tally.skip, checkpoint },
      { closed: false, next: (batch) => this.intake.pushBatch(batch, true) },
    );
    this.joiner.useColumns((joinedColumns(parsing) ?? []).map(String));
  }

  get counts(): Conclusion['counts'] {
    return { rows: this.tally.rows, skippedByCause: { ...this.tally.byCause } };
  }

  /**
   * Ends the input, which closes open time windows as it does in a single process. `now` is the
   * present of the other partitions, if that overrules this one's.
   */
  conclude(now?: number): Conclusion {
    const { intake, tally, counts } = this;
    const present = intake.timely?.present;
    this.joiner?.finish();
    present?.finish();
    const timeline = structuredClone(present?.timeline);
    if (now !== undefined) present?.overrule(now);
    intake.finish();
    return {
      summary: this.keeper.snapshot(),
      counts,
      unfinished: tally.byCause.remainder ?? 0,
      wrongClocks: tally.wrongClocks,
      present: timeline && present?.limits.forgets ? { timeline, reach: present.reach } : undefined,
    };
  }
}

/** The partitions whose present the others overrule, each with the present of those. */
export function overruled(conclusions: readonly Conclusion[]): Map<number, number> {
  const reach = Math.max(...conclusions.map(({ present }) => present?.reach ?? 0));
  return dissenters(
    conclusions.map(({ present }) => present?.timeline),
    reach,
  );
}
