/** Runs `probi gather`: prints a job's clusterings, and feeds the live page. */
import { fromEvent, takeUntil } from 'rxjs';
import { EmptyInputError, IoError } from '../../../lib/model/errors.js';
import { byDevice } from '../../../lib/nodes/tally.js';
import { summaryToBytes } from '../../../lib/summary/summaryBytes.js';
import type { AddressFlags } from '../addressFlags.js';
import { openDashboard } from '../dashboardFlags.js';
import type { HttpServer } from '../../dashboard/httpServer.js';
import { openMetrics } from '../metrics/metricsServer.js';
import { clusterSamples, partitionSamples, type Sample } from '../metrics/samples.js';
import { writeAtomically } from '../../sources/files.js';
import { gather, type Gathered, type GatherOptions } from '../../nats.js';
import type { Effort } from '../../../lib/cluster/effort.js';
import { resetWarning } from '../../nats/job/bookmark.js';
import { counted } from '../../../lib/values/counts.js';
import { note, noteFewerCenters } from '../terminal.js';
import { gatherLines, type GatherLine } from './gatherLines.js';
import type { ServerFlags } from './serverFlags.js';
import { ResultWarnings } from '../resultWarnings.js';
import { settingsFrom } from '../settingFlags.js';
import { stopSignal } from '../stopSignal.js';

export interface GatherFlags extends ServerFlags, AddressFlags {
  readonly effort?: Effort;
  readonly outliers?: string;
  readonly once?: boolean;
  readonly every?: string;
  readonly wait?: string;
  readonly k?: string;
  readonly output?: string;
}

export async function runGather(
  name: string,
  k: number | undefined,
  options: GatherOptions,
  flags: GatherFlags,
): Promise<void> {
  // Gathering notes only outages, and emits after each, which makes the page live again.
  const onNote = (text: string): void => {
    note(text);
    dashboard?.feed('reconnecting', text);
  };
  const { outliers } = settingsFrom({ outliers: flags.outliers });
  let trouble: string | undefined = 'connecting';
  const onHealth = (latest: string | undefined): void => void (trouble = latest);
  const lines = gather(name, { ...options, onNote, onHealth }).pipe(
    gatherLines({ k, effort: flags.effort, outliers }),
  );
  const dashboard = await openDashboard(flags, `job ${name}`);
  let metrics: HttpServer | undefined;
  let samples = (): Sample[] => [];
  let toldLost = 0;
  const toldResets: number[] = [];
  let toldClocks = 0;
  let isFirst = true;
  const warnings = new ResultWarnings();

  function print([gathered, line]: [Gathered, GatherLine]): void {
    const { summary } = gathered;
    const hasCenters = line.centers.length > 0;
    samples = () => [
      ...gathered.partitions.flatMap(partitionSamples),
      ['nodes_total', line.nodes],
      ...clusterSamples(hasCenters ? line : undefined),
    ];
    if (flags.output !== undefined) writeAtomically(flags.output, summaryToBytes(summary));
    if (hasCenters || flags.once) console.log(JSON.stringify(line));
    else if (isFirst) note(`waiting for the workers of ${name} to commit a first node`);
    isFirst = false;
    if (hasCenters) warnings.tell(summary, line);
    if (hasCenters) dashboard?.show(summary, line);
    dashboard?.progress({ rows: line.rows, skipped: line.skipped });
    dashboard?.feed('live', `lag: ${counted(sum(line.lag), 'message')}`);
    if (sum(line.lost) > toldLost) {
      const lost = counted((toldLost = sum(line.lost)), 'message');
      note(
        `warning: the result lacks ${lost}, which the server removed before a worker had read them`,
      );
    }
    line.resets.forEach((resets, partition) => {
      if (resets > (toldResets[partition] ?? 0)) note(resetWarning(partition, resets));
      toldResets[partition] = resets;
    });
    if (gathered.wrongClocks.size > toldClocks) {
      toldClocks = gathered.wrongClocks.size;
      note(`set aside rows with an implausible time, ${byDevice(gathered.wrongClocks)}`);
    }
    if (flags.once) conclude(name, line);
    if (flags.wait !== undefined && parseFloat(flags.wait) > 0 && !gathered.caughtUp) {
      throw new IoError(`the workers of ${name} did not catch up within ${flags.wait}`);
    }
  }

  try {
    metrics = await openMetrics(flags, { samples: () => samples(), trouble: () => trouble });
    if (flags.once) return await lines.forEach(print);
    const stopped = fromEvent(stopSignal('closing its connections'), 'abort');
    await lines.pipe(takeUntil(stopped)).forEach(print);
  } finally {
    dashboard?.feed('ended');
    await metrics?.close();
    await dashboard?.close();
  }
}

/** Says what the one line of `--once` does not hold. */
function conclude(name: string, { lag, unfinished, centers, k }: GatherLine): void {
  if (sum(lag) > 0) {
    note(`the workers are ${counted(sum(lag), 'message')} behind; --wait gives them more time`);
  }
  if (unfinished > 0) note(`unfinished nodes hold ${counted(unfinished, 'row')}, left out so far`);
  if (centers.length === 0) throw new EmptyInputError(`the job ${name} has no node to cluster yet`);
  noteFewerCenters(centers.length, k);
}

function sum(values: readonly number[]): number {
  return values.reduce((total, value) => total + value, 0);
}
