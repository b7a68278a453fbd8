/** The stages that `probi watch` runs, from input to clusterings and labels. */
import {
  catchError,
  concat,
  defer,
  EMPTY,
  filter,
  identity,
  interval,
  map,
  merge,
  of,
  Subject,
  tap,
  throwError,
  timer,
  type Observable,
  type OperatorFunction,
} from 'rxjs';
import { Assigner, type Assignment } from '../../../lib/cluster/assigner.js';
import type { SolverState } from '../../../lib/cluster/solver.js';
import { EmptyInputError } from '../../../lib/model/errors.js';
import type { UncertainNode } from '../../../lib/model/node.js';
import type { ParseInput } from '../../../lib/model/reading.js';
import type { StageStore } from '../../../lib/model/stageStore.js';
import type { Summary } from '../../../lib/model/summary.js';
import type { SummaryKeeper } from '../../../lib/summary/summaryKeeper.js';
import { pLloydPP } from '../../../operators/pLloydPP.js';
import { skipStale } from '../../../operators/skipStale.js';
import type { SolverOptions } from '../../../operators/support/solverOperator.js';
import { summaryOperator } from '../../../operators/support/summaryOperator.js';
import { solveInThread, type Solved } from '../../live/pLloydPPInThread.js';
import { keeperSettings, solverOptions } from '../../summarize.js';
import type { InputReport } from '../inputReport.js';
import { CheckedReader } from './guesses.js';
import type { WatchSettings } from './settings.js';
import type { WatchStatus } from './status.js';

/** A node with its number in the stream. Before the first clustering it has no cluster. */
export type Label = Partial<Assignment> & { readonly node: UncertainNode; readonly number: number };

interface WatchContext {
  readonly report: InputReport;
  readonly status: WatchStatus;
  readonly checkpoint: StageStore | undefined;
  readonly signal: AbortSignal;
  readonly inThread: boolean;
  readonly isResumed: boolean;
  /** Called with the summary at the end, before it is clustered. */
  readonly onLast: (summary: Summary) => void;
}

/** What the solver may take of the time, once a source is faster than it. */
const SOLVER_SHARE = 0.1;
/** From this k a solve may take seconds, in which the main thread could not hear a signal. */
const SLOW_K = 50;
const SECOND = 1000;

/** From input to clusterings, and with `--assign` labels. */
export function watchStages(
  settings: WatchSettings,
  context: WatchContext,
): OperatorFunction<ParseInput, Solved | Label> {
  const { k, pipeline } = settings;
  const { checkpoint, signal } = context;
  const isSlow = k >= SLOW_K;
  return (inputs) =>
    defer(() => {
      const relay = relayStore(checkpoint);
      const options = { ...solverOptions(pipeline), checkpoint: relay };
      const labels = new Subject<Label>();
      // After a restart, nodes are labeled by the saved clustering until there is a new one.
      const saved = relay.restore<SolverState>('pLloydPP')?.last;
      let assigner = settings.assign && saved ? new Assigner(saved) : undefined;
      let columns = saved?.columns;
      const label = (node: UncertainNode, number: number): void => {
        // Once the columns are guessed again, the last clustering says nothing of a node.
        const fits = String(node.columns) === String(columns ?? node.columns);
        labels.next({ ...(fits && assigner?.assign(node, number)), node, number });
      };
      let last: Summary | undefined;
      const onLast = (summary: Summary): void => context.onLast((last = summary));
      const warm = { ...options, warmStart: true };
      const solved = concat(
        inputs.pipe(
          snapshots(settings, { ...context, onLast }, settings.assign ? label : undefined),
          // Labels need each clustering before the next node is read.
          context.inThread || (isSlow && !settings.assign)
            ? solveInThread(k, warm)
            : solveInTurn(k, warm, skipStale({ share: SOLVER_SHARE })),
          catchError((error) =>
            error instanceof EmptyInputError ? EMPTY : throwError(() => error),
          ),
        ),
        // A full search makes the last line depend on the summary alone, as `probi cluster` does.
        defer(() =>
          last && (last.weight > 0 || !signal.aborted)
            ? of(last).pipe(isSlow ? solveInThread(k, options) : solveInTurn(k, options))
            : EMPTY,
        ),
      );
      const adopt = ({ clustering }: Solved): void => {
        assigner?.release();
        columns = clustering.columns;
        assigner = settings.assign ? new Assigner(clustering) : undefined;
      };
      return merge(labels, solved.pipe(tap({ next: adopt, finalize: () => labels.complete() })));
    });
}

/** The snapshots that are due along the way. The last one goes to `onLast` instead. */
function snapshots(
  { k, pipeline, every }: WatchSettings,
  { report, status, checkpoint, signal, isResumed, onLast }: WatchContext,
  label?: (node: UncertainNode, number: number) => void,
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
  const summarize = summaryOperator<ParseInput>(
    {
      ...keeperSettings(k, options, report.tally),
      period: every && 'nodes' in every ? every.nodes : undefined,
      onNode: label && ((node) => label(node, keeper.count + 1)),
    },
    merge(timed, resumed),
    (opened) => {
      const reader = new CheckedReader(options, report, (keeper = opened), (batch) =>
        status.hear(batch),
      );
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
        if (hasEnded) onLast(summary);
        return !hasEnded;
      }),
    );
}

function solveInTurn(
  k: number,
  options: SolverOptions,
  pace: OperatorFunction<Summary, Summary> = identity,
): OperatorFunction<Summary, Solved> {
  return (summaries) => {
    let summary: Summary;
    return summaries.pipe(
      pace,
      tap((next) => (summary = next)),
      pLloydPP(k, options),
      map((clustering) => ({ summary, clustering })),
    );
  };
}

/** Lets a stage go on from the one before it of the same name, with or without a checkpoint. */
function relayStore(checkpoint: StageStore | undefined): StageStore {
  const savers = new Map<string, () => unknown>();
  return {
    restore: <State>(stage: string) =>
      (savers.get(stage)?.() as State | undefined) ?? checkpoint?.restore<State>(stage),
    track(stage, save) {
      savers.set(stage, save);
      checkpoint?.track(stage, save);
    },
  };
}
