// Reads a feed into its summary, and decides when a snapshot of that is due.

import { EMPTY, filter, interval, merge, timer } from 'rxjs';
import type { Observable, OperatorFunction } from 'rxjs';
import type { ParseInput } from '../../../lib/model/reading.js';
import type { StageStore } from '../../../lib/model/stageStore.js';
import type { Summary } from '../../../lib/model/summary.js';
import type { SummaryKeeper } from '../../../lib/summary/summaryKeeper.js';
import { summaryOperator } from '../../../operators/support/summaryOperator.js';
import { keeperSettings } from '../../summarize.js';
import type { InputReport } from '../inputReport.js';
import { CheckedReader } from './guesses.js';
import type { NodeJudge } from './nodeJudge.js';
import type { WatchSettings } from './settings.js';
import type { WatchStatus } from './status.js';

export interface SnapshotContext {
  readonly report: InputReport;
  readonly status: WatchStatus;
  readonly checkpoint: StageStore | undefined;
  readonly signal: AbortSignal;
  readonly isResumed: boolean;
  /** Called with the summary at the end, before it is clustered. */
  readonly onLast: (summary: Summary) => void;
}

const SECOND = 1000;
/** For events on a fast feed, a clustering is due after this many nodes at the soonest. */
const LEAST_NODES = { all: 200, center: 30 };
/** Then one is due whenever the count has grown by this factor. */
const GROWTH = 4;
/** A summary that forgets is clustered again once about this share of it is new. */
const RENEWED_SHARE = 0.25;

/** The snapshots that are due along the way. The last one goes to `onLast` instead. */
export function snapshots(
  { k, pipeline, every, assign, baseline }: WatchSettings,
  { report, status, checkpoint, signal, isResumed, onLast }: SnapshotContext,
  judge: NodeJudge | undefined,
): OperatorFunction<ParseInput, Summary> {
  const options = { ...pipeline, checkpoint };
  let keeper: SummaryKeeper;
  let shownCount: number | undefined;
  let hasEnded = false;
  const timed: Observable<unknown> = !every
    ? interval(SECOND).pipe(filter(() => keeper.count !== shownCount))
    : 'milliseconds' in every
      ? interval(every.milliseconds)
      : EMPTY;
  // After a restart, a quiet feed shows what it holds without waiting for its next turn.
  const resumed = timer(SECOND).pipe(filter(() => isResumed && shownCount === undefined));

  // A whole file may be read within a second, so events also need clusterings by the count of nodes.
  const goesByCount = pipeline.events && !every && !baseline;
  const leastNodes = Math.max(LEAST_NODES.all, LEAST_NODES.center * k);
  let dueAt = goesByCount ? leastNodes : Infinity;
  const forgets = (pipeline.halfLife ?? pipeline.window) !== undefined;
  const planNext = ({ count, weight }: Summary): void => {
    judge?.expectClustering();
    if (!goesByCount) return;
    const nodes = Math.min((GROWTH - 1) * count, forgets ? RENEWED_SHARE * weight : Infinity);
    dueAt = count + Math.max(leastNodes, Math.ceil(nodes));
  };
  const isAwaited = judge && (assign || pipeline.events) && !baseline;

  const summarize = summaryOperator<ParseInput>(
    {
      ...keeperSettings(k, options, report.tally),
      period: every && 'nodes' in every ? every.nodes : undefined,
      onNode: judge && ((node, number) => judge.take(node, number)),
      untilDue: isAwaited ? () => Math.min(judge.room, dueAt - keeper.count) : undefined,
    },
    merge(timed, resumed),
    (opened) => {
      keeper = opened;
      const reader = new CheckedReader(options, report, keeper, (batch) => status.hear(batch));
      status.countNodes = () => keeper.count;
      return {
        push: (input) => reader.push(input),
        finish() {
          // A stop is no end of the input: unfinished nodes go on from the checkpoint.
          if (!(signal.aborted && checkpoint)) reader.finish();
          hasEnded = true;
        },
      };
    },
  );
  return (inputs) =>
    summarize(inputs).pipe(
      filter((summary) => {
        shownCount = summary.count;
        planNext(summary);
        if (hasEnded) onLast(summary);
        return !hasEnded;
      }),
    );
}
