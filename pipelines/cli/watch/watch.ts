/** Runs `probi watch`: joins the source, the checkpoint, the stages and the output. */
import { resolve } from 'node:path';
import { map, pipe } from 'rxjs';
import { ArgumentError } from '../../../lib/model/errors.js';
import { DEFAULT_SEED } from '../../../lib/model/random.js';
import type { Summary } from '../../../lib/model/summary.js';
import { openDashboard } from '../dashboardFlags.js';
import type { Dashboard } from '../../dashboard/server.js';
import { CheckpointFile } from '../../live/checkpoint/checkpointFile.js';
import type { Solved } from '../../live/pLloydPPInThread.js';
import { FeedRunner } from '../../live/feedRunner.js';
import type { HttpServer } from '../../dashboard/httpServer.js';
import { openMetrics } from '../metrics/metricsServer.js';
import { WatchStatus } from './status.js';
import { InputReport } from '../inputReport.js';
import { checkOutputPath } from '../outputPath.js';
import { factsOf, resultOf, withInput } from '../../result.js';
import { ResultWarnings } from '../resultWarnings.js';
import { note, noteFewerCenters } from '../terminal.js';
import { matchSettings, watchSettings, type WatchFlags, type WatchSettings } from './settings.js';
import { watchedSource, type WatchedSource } from './source.js';
import { watchStages, type Label } from './stages.js';

interface Run {
  readonly source: WatchedSource;
  readonly settings: WatchSettings;
  readonly checkpoint: CheckpointFile | undefined;
  readonly dashboard: Dashboard | undefined;
  readonly report: InputReport;
  readonly status: WatchStatus;
  readonly signal: AbortSignal;
}

const PROGRESS_MS = 250;

export async function watch(text: string, flags: WatchFlags, signal: AbortSignal): Promise<void> {
  const source = watchedSource(text, flags);
  const settings = watchSettings(flags, source.kind);
  checkPaths(flags, source.kind === 'file' ? [text] : []);
  const { checkpoint: path, output } = flags;
  const checkpoint = path === undefined ? undefined : await CheckpointFile.open(path, note);
  let dashboard: Dashboard | undefined;
  let metrics: HttpServer | undefined;
  try {
    if (checkpoint) matchSettings(checkpoint, settings);
    const report = new InputReport(true, checkpoint);
    const status = new WatchStatus(report.tally, checkpoint);
    metrics = await openMetrics(flags, status);
    dashboard = await openDashboard(flags, source.name);
    const last = await follow({ source, settings, checkpoint, dashboard, report, status, signal });
    if (last?.weight === 0) note('stopped before there was a node to cluster');
    if (last && output) (await import('../summaryFiles.js')).writeSummary(output, last);
  } finally {
    checkpoint?.close();
    await metrics?.close();
    await dashboard?.close();
  }
}

function checkPaths({ checkpoint, output }: WatchFlags, inputs: string[]): void {
  for (const [flag, path] of Object.entries({ '--checkpoint': checkpoint, '-o': output })) {
    if (path === undefined) continue;
    if (path === '-' || path === '') throw new ArgumentError(`${flag} must name a file`);
    checkOutputPath(flag, path, inputs);
  }
  if (checkpoint && output && resolve(checkpoint) === resolve(output)) {
    throw new ArgumentError('-o and --checkpoint must be two files');
  }
}

/** Prints the feed's lines until it ends, and gives its last summary. */
async function follow(run: Run): Promise<Summary | undefined> {
  const { source, settings, checkpoint, dashboard, report, status, signal } = run;
  const { k, saveEvery, assign } = settings;
  const { seed = DEFAULT_SEED } = settings.pipeline;
  const isResumed = checkpoint?.restore('settings') !== undefined;
  if (isResumed) note(`going on from ${checkpoint?.path}`);
  const isObvious = source.kind === 'file' || (source.kind === 'stdin' && !process.stdin.isTTY);
  const inputs = await source.open(seed, {
    onNote: note,
    onSkip: report.tally.skip,
    onGap: report.tally.countGap,
    onDuplicates: report.tally.countDuplicates,
    onStatus(state, detail) {
      if (state !== 'connected' || !isObvious) note(detail);
      [status.feed, status.detail] = [state === 'connected' ? 'live' : state, detail];
      if (state === 'connected') dashboard?.feed('live');
      else dashboard?.feed(state, detail);
    },
  });

  let last: Summary | undefined;
  const warnings = new ResultWarnings();
  const lineOf = (event: Solved | Label): string => {
    if (!('clustering' in event)) return labelLine(event);
    const { summary, clustering } = event;
    warnings.tell(summary, clustering);
    if (summary === last) noteFewerCenters(clustering.centers.length, k);
    const result = resultOf(k, clustering, factsOf(summary), seed);
    status.result = result;
    dashboard?.show(summary, result);
    return JSON.stringify({
      ...withInput(result, settings.input),
      ...report.tally.gaps,
    });
  };
  const stages = watchStages(settings, {
    report,
    status,
    checkpoint,
    signal,
    isResumed,
    inThread: source.isConnection,
    onLast: (summary) => (last = summary),
  });
  const runner = new FeedRunner(inputs, pipe(stages, map(lineOf)), {
    checkpoint,
    saveEvery,
    signal,
    // A sender should not wait for our reader, unless every node is owed a line.
    slowReader: source.isConnection && !assign ? 'skip' : 'wait',
    onNote: note,
  });

  const showProgress = (): void => {
    const { rows, skipped, gaps } = report.tally;
    dashboard?.progress({ rows, skipped, gaps });
  };
  const progress = dashboard && setInterval(showProgress, PROGRESS_MS);
  try {
    for await (const lines of runner.batches()) await print(`${lines.join('\n')}\n`);
  } finally {
    clearInterval(progress);
    showProgress();
    dashboard?.feed('ended');
    report.finish();
  }
  return last;
}

function labelLine({ node, number, cluster, id, distance, score }: Label): string {
  const { key, time } = node;
  const found = { cluster, id, distance, score };
  const none = { cluster: null, id: null, distance: null, score: null };
  return JSON.stringify({ node: key ?? number, time, ...(id === undefined ? none : found) });
}

/** Resolves once the reader has taken the text. The command's own handler reports a failure. */
function print(text: string): Promise<void> {
  return new Promise((taken) => process.stdout.write(text, () => taken()));
}
