/** The stages that `probi watch` runs, from input to clusterings, labels and events. */
import {
  catchError,
  concat,
  concatMap,
  connect,
  defer,
  EMPTY,
  filter,
  from,
  identity,
  map,
  merge,
  of,
  pipe,
  Subject,
  take,
  takeUntil,
  tap,
  throwError,
  type Observable,
  type OperatorFunction,
} from 'rxjs';
import type { Centers } from '../../../lib/cluster/assigner.js';
import { EventDetector } from '../../../lib/cluster/events/detector.js';
import type { FeedEvent } from '../../../lib/cluster/events/event.js';
import type { SolverState } from '../../../lib/cluster/solver.js';
import { EmptyInputError } from '../../../lib/model/errors.js';
import type { ParseInput } from '../../../lib/model/reading.js';
import type { StageStore } from '../../../lib/model/stageStore.js';
import { contentOf, type Summary } from '../../../lib/model/summary.js';
import { exactCost } from '../../../operators/exactCost.js';
import { pLloydPP } from '../../../operators/pLloydPP.js';
import { skipStale } from '../../../operators/skipStale.js';
import {
  withoutEmptySnapshots,
  type SolverOptions,
} from '../../../operators/support/solverOperator.js';
import type { Dashboard } from '../../dashboard/server.js';
import { solveInThread, type Solved } from '../../live/pLloydPPInThread.js';
import { solverOptions } from '../../summarize.js';
import { columnCheck } from '../centersFile.js';
import type { EventLog } from './eventLog.js';
import { NodeJudge, type Label } from './nodeJudge.js';
import type { WatchSettings } from './settings.js';
import { snapshots, type SnapshotContext } from './snapshots.js';

interface WatchContext extends SnapshotContext {
  readonly inThread: boolean;
  readonly events: EventLog | undefined;
  readonly dashboard: Dashboard | undefined;
}

type Solving = OperatorFunction<Summary, Solved>;

/** What the solver may take of the time, once a source is faster than it. */
const SOLVER_SHARE = 0.1;
/** From this k a solve may take seconds, in which the main thread could not hear a signal. */
const SLOW_K = 50;
/** More nodes make a better first clustering, but it cannot show a change among those nodes. */
const MAX_WAITING = { labels: 10_000, events: 1000, center: 30 };

export function watchStages(
  settings: WatchSettings,
  context: WatchContext,
): OperatorFunction<ParseInput, Solved | Label | FeedEvent> {
  const { baseline } = settings;
  const { checkpoint, signal, events } = context;
  return (inputs) =>
    defer(() => {
      const relay = relayStore(checkpoint);
      const labels = new Subject<Label>();
      const judge = judgeFor(settings, context, (label) => labels.next(label));
      // After a restart, nodes are held to the saved clustering until there is a new one.
      const first = baseline?.centers ?? relay.restore<SolverState>('pLloydPP')?.last;
      const { alongTheWay, atTheEnd } = solvers(settings, context.inThread, relay, !first);
      let last: Summary | undefined;
      const onLast = (summary: Summary): void => context.onLast((last = summary));
      const adopt = ({ clustering }: Solved): void => {
        if (!baseline) judge?.adopt(clustering);
      };
      const solved = concat(
        defer(() => (first && judge?.adopt(first), inputs)).pipe(
          snapshots(settings, { ...context, onLast }, judge),
          alongTheWay,
          catchError((error) =>
            error instanceof EmptyInputError ? EMPTY : throwError(() => error),
          ),
          tap(adopt),
        ),
        defer(() =>
          last && (last.weight > 0 || !signal.aborted) ? atTheEnd(of(last)) : EMPTY,
        ).pipe(
          tap((final) => {
            adopt(final);
            // The last line is the clustering, so all else comes before it.
            judge?.release();
            events?.flush();
          }),
        ),
      );
      const ended = new Subject<void>();
      const due: Observable<FeedEvent> = events?.due ?? EMPTY;
      const asides = merge(labels, due).pipe(takeUntil(ended));
      return merge(asides, solved.pipe(tap({ complete: () => ended.next() })));
    });
}

/** Undefined if nobody asks about single nodes, which spares the feed that work. */
function judgeFor(
  { k, assign, pipeline, baseline }: WatchSettings,
  { checkpoint, events, dashboard }: WatchContext,
  printLabel: (label: Label) => void,
): NodeJudge | undefined {
  const { key, keyFromTopic, metric, nodeId } = pipeline.parse;
  const hasDevices = key !== undefined || keyFromTopic || metric === 'topic';
  const timeline = hasDevices || assign || events ? dashboard : undefined;
  if (!assign && !events && !timeline && !baseline) return undefined;
  const detecting = {
    alert: pipeline.alert,
    byKey: nodeId === undefined,
    now: Date.now,
    isFixed: baseline !== undefined,
    checkpoint,
  };
  const onLabel = (label: Label): void => {
    if (assign) printLabel(label);
    const { node, id } = label;
    if (id === undefined) return;
    timeline?.label({ node: nodeId === undefined ? node : { time: node.time }, id });
  };
  return new NodeJudge({
    maxWaiting: Math.max(events ? MAX_WAITING.events : MAX_WAITING.labels, MAX_WAITING.center * k),
    checkpoint,
    detector: events && new EventDetector(detecting, events.add),
    onLabel: assign || timeline ? onLabel : undefined,
    checkColumns: baseline && columnCheck(baseline),
  });
}

function solvers(
  { k, pipeline, assign, baseline }: WatchSettings,
  inThread: boolean,
  checkpoint: StageStore,
  isFirstRun: boolean,
): Record<'alongTheWay' | 'atTheEnd', Solving> {
  const pace = skipStale<Summary>({ share: SOLVER_SHARE });
  if (baseline) {
    const atTheEnd = measure(baseline.centers, pipeline.outliers);
    return { alongTheWay: pipe(pace, atTheEnd), atTheEnd };
  }
  const options = { ...solverOptions(pipeline), checkpoint };
  const warm = { ...options, warmStart: true };
  const isSlow = k >= SLOW_K;
  const isAwaited = assign || pipeline.events;
  // A thread's first answer could come after more nodes than there is room for.
  const firstInTurn: Solving = connect((summaries) =>
    concat(
      summaries.pipe(
        filter(({ weight }) => weight > 0),
        take(1),
        solveInTurn(k, warm),
      ),
      summaries.pipe(solveInThread(k, warm)),
    ),
  );
  const threaded = isAwaited && isFirstRun ? firstInTurn : solveInThread(k, warm);
  return {
    // Labels and events of a source that can wait get each clustering before the next node.
    alongTheWay: inThread || (isSlow && !isAwaited) ? threaded : solveInTurn(k, warm, pace),
    // A full search makes the last line depend on the summary alone, as `probi cluster` does.
    atTheEnd: isSlow ? solveInThread(k, options) : solveInTurn(k, options),
  };
}

/** In place of a solver: the weights and costs of fixed centers, by each summary. */
function measure(centers: Centers, outliers: number | undefined): Solving {
  return pipe(
    withoutEmptySnapshots<Summary>(),
    concatMap((summary) =>
      from(contentOf(summary).held()).pipe(
        exactCost({ columns: summary.columns, ...centers }, { outliers }),
        map((clustering) => ({ summary, clustering })),
      ),
    ),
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

/** Hands a stage's state to the next stage of that name, as from one solver to the final one. */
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
