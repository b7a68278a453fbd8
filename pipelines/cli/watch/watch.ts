/** Runs `probi watch`: joins the source, the checkpoint, the stages and the output. */
import { resolve } from 'node:path';
import { map, pipe } from 'rxjs';
import type { FeedEvent } from '../../../lib/cluster/events/event.js';
import { ArgumentError } from '../../../lib/model/errors.js';
import { DEFAULT_SEED } from '../../../lib/model/random.js';
import { contentOf, type Summary } from '../../../lib/model/summary.js';
import type { Dashboard } from '../../dashboard/server.js';
import { CheckpointFile } from '../../live/checkpoint/checkpointFile.js';
import { FeedRunner } from '../../live/feedRunner.js';
import type { Solved } from '../../live/pLloydPPInThread.js';
import { factsOf, resultOf, withInput } from '../../result.js';
import { openDashboard } from '../dashboardFlags.js';
import { InputReport } from '../inputReport.js';
import { openMetrics } from '../metrics/metricsServer.js';
import { checkOutputPath } from '../outputPath.js';
import { ResultWarnings } from '../resultWarnings.js';
import { note, noteFewerCenters } from '../terminal.js';
import { EventLog } from './eventLog.js';
import type { Label } from './nodeJudge.js';
import { labelText, print, type Line } from './output.js';
import type { Screen } from './screen.js';
import { matchSettings, watchSettings, type WatchFlags, type WatchSettings } from './settings.js';
import { watchedSource, type Outlet, type WatchedSource } from './source.js';
import { watchStages } from './stages.js';
import { WatchStatus } from './status.js';

interface Run {
  readonly source: WatchedSource;
  readonly settings: WatchSettings;
  readonly signal: AbortSignal;
  readonly report: InputReport;
  readonly status: WatchStatus;
  readonly checkpoint: CheckpointFile | undefined;
  readonly events: EventLog | undefined;
  readonly outlet: Outlet | undefined;
  readonly dashboard: Dashboard | undefined;
  readonly screen: Screen | undefined;
}

const PROGRESS_MS = 250;

export async function watch(text: string, flags: WatchFlags, signal: AbortSignal): Promise<void> {
  const source = watchedSource(text, flags);
  // A table would be drawn over rows that somebody types.
  const isTyped = source.kind === 'stdin' && process.stdin.isTTY;
  const isDrawn = process.stdout.isTTY && process.env.TERM !== 'dumb' && !flags.json && !isTyped;
  const settings = watchSettings(flags, source.kind, Boolean(isDrawn));
  const { checkpoint: path, centers, output } = flags;
  checkPaths(flags, [source.kind === 'file' ? text : [], centers ?? []].flat());

  const opened: { close(): unknown }[] = [];
  const keep = <Part extends { close(): unknown } | undefined>(part: Part): Part => {
    if (part) opened.push(part);
    return part;
  };
  try {
    const checkpoint = keep(path === undefined ? undefined : await CheckpointFile.open(path, note));
    if (checkpoint) matchSettings(checkpoint, settings);
    const outlet = keep(await source.openOutlet());
    const events = settings.pipeline.events ? new EventLog(checkpoint, outlet?.event) : undefined;
    const report = new InputReport(true, checkpoint);
    const status = new WatchStatus(report.tally, checkpoint, events);
    const metrics = keep(await openMetrics(flags, status));
    const dashboard = keep(await openDashboard(flags, source.name));
    const addresses = [
      ...(dashboard ? [`page ${dashboard.url}`] : []),
      ...(metrics ? [`metrics ${metrics.url}metrics`] : []),
    ];
    const drawing = isDrawn ? await import('./screen.js') : undefined;
    const screen = keep(drawing && new drawing.Screen(status, { name: source.name, addresses }));
    const parts = { report, status, checkpoint, events, outlet, dashboard, screen };
    const last = await follow({ source, settings, signal, ...parts });
    if (last?.weight === 0) note('stopped before there was a node to cluster');
    if (last && output)
      (await import('../summaryFiles.js')).writeSummary(
        output,
        report.remembering(last, settings.input),
      );
  } finally {
    // In reverse order, so that the broker's last confirmations are noted under the checkpoint's lock.
    for (const part of opened.reverse()) await part.close();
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
  const { source, settings, checkpoint, events, dashboard, report, status, signal } = run;
  const { k, saveEvery, assign, baseline } = settings;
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
      [status.feed, status.detail] = [state === 'connected' ? 'live' : state, detail];
      if (state !== 'connected' || !isObvious) note(detail);
      if (state === 'connected') dashboard?.feed('live');
      else dashboard?.feed(state, detail);
    },
  });

  let last: Summary | undefined;
  const warnings = new ResultWarnings();
  const clusteringText = ({ summary, clustering }: Solved): string => {
    if (!baseline) warnings.tell(summary, clustering);
    if (summary === last) noteFewerCenters(clustering.centers.length, k);
    const result = (status.result = resultOf(k, clustering, factsOf(summary), seed));
    dashboard?.show(summary, result);
    const { input } = contentOf(report.remembering(summary, settings.input)).facts;
    const text = JSON.stringify({ ...withInput(result, input), ...report.tally.gaps });
    run.outlet?.clustering(text);
    return text;
  };
  const lineOf = (output: Solved | Label | FeedEvent): Line => {
    if ('clustering' in output) return { kind: 'clustering', text: clusteringText(output) };
    if (!('event' in output)) return { kind: 'label', text: labelText(output) };
    status.addEvent(output);
    dashboard?.event(output);
    return { kind: 'event', text: JSON.stringify(output) };
  };
  const stages = watchStages(settings, {
    ...run,
    isResumed,
    inThread: source.isConnection,
    onLast: (summary) => (last = summary),
  });
  const runner = new FeedRunner(inputs, pipe(stages, map(lineOf)), {
    checkpoint,
    saveEvery,
    signal,
    // A sender should not wait for our reader, unless the reader must get every label or event.
    slowReader: source.isConnection && !assign && !events ? 'skip' : 'wait',
    isOwed: ({ kind }) => kind !== 'clustering',
    onNote: note,
  });

  const showProgress = (): void => {
    const { rows, skipped, gaps } = report.tally;
    dashboard?.progress({ rows, skipped, gaps });
  };
  const progress = dashboard && setInterval(showProgress, PROGRESS_MS);
  try {
    for await (const lines of runner.batches()) await print(lines, events, run.screen);
  } finally {
    clearInterval(progress);
    showProgress();
    [status.feed, status.detail] = ['ended', 'the feed has ended'];
    dashboard?.feed('ended');
    report.finish();
  }
  return last;
}
