/** The stages that `probi watch` runs, from input to clusterings and labels. */
import {
  catchError,
  concat,
  defer,
  EMPTY,
  filter,
  identity,
  map,
  merge,
  of,
  Subject,
  takeUntil,
  tap,
  type Observable,
  type OperatorFunction,
} from 'rxjs';
import type { Assignment } from '../../../lib/cluster/assigner.js';
import type { Clustering } from '../../../lib/model/clustering.js';
import type { SolverState } from '../../../lib/cluster/solver.js';
import { EmptyInputError } from '../../../lib/model/errors.js';
import type { UncertainNode } from '../../../lib/model/node.js';
import type { ParseInput } from '../../../lib/model/reading.js';
import { skippedFor } from '../../../lib/model/skipping.js';
import type { StageStore } from '../../../lib/model/stageStore.js';
import type { SummarizerState } from '../../../lib/summary/summarizer.js';
import { withTally, type Summary } from '../../../lib/model/summary.js';
import { assign } from '../../../operators/assign.js';
import { pLloydPP } from '../../../operators/pLloydPP.js';
import { skipStale } from '../../../operators/skipStale.js';
import type { SolverOptions } from '../../../operators/support/solverOperator.js';
import { solveInThread, type Solved } from '../../live/pLloydPPInThread.js';
import { solverOptions, summarizeNodes } from '../../summarize.js';
import { readNodes, type InputReport } from '../input.js';
import { Cadence } from './cadence.js';
import type { WatchSettings } from './settings.js';

/** A node with its number in the stream. Before the first clustering it has no cluster. */
export type Label = Partial<Assignment> & { readonly node: UncertainNode; readonly number: number };

interface WatchContext {
  readonly report: InputReport;
  readonly checkpoint: StageStore | undefined;
  readonly signal: AbortSignal;
  readonly inThread: boolean;
  readonly isResumed: boolean;
  /** Called with the summary at the end, before it is clustered. */
  readonly onLast: (summary: Summary) => void;
}

/** What the solver may take of the time, once a source is faster than it. */
const SOLVER_SHARE = 0.1;

/** From input to clusterings, and with `--assign` labels, built from the public operators. */
export function watchStages(
  settings: WatchSettings,
  context: WatchContext,
): OperatorFunction<ParseInput, Solved | Label> {
  const { k, pipeline, every } = settings;
  const { report, checkpoint, signal } = context;
  const forgetsByTime = typeof (pipeline.halfLife ?? pipeline.window) === 'string';
  return (inputs) =>
    defer(() => {
      const relay = relayStore(checkpoint);
      const options = solverOptions(pipeline);
      const labels = new Subject<Label>();
      const clusterings = new Subject<Clustering>();
      const suspended = new Subject<void>();
      const label = settings.assign ? labeller(relay, clusterings, labels) : undefined;
      let last: Summary | undefined;
      const cadence = new Cadence(every, savedCount(relay), context.isResumed);

      const snapshots = inputs.pipe(
        // A stop is no end of the input: unfinished nodes go on from the checkpoint.
        tap({ complete: () => signal.aborted && checkpoint && suspended.next() }),
        readNodes(pipeline, report, { checkpoint }),
        // Each operator costs every node some time, so those that have nothing to do are left out.
        checkpoint ? takeUntil(suspended) : identity,
        forgetsByTime ? filter((node) => hasTime(node, report)) : identity,
        label ? tap(label) : identity,
        cadence.counting,
        summarizeNodes(k, { ...pipeline, checkpoint, emitEvery: cadence.ticks }),
        map((summary) => withTally(summary, report)),
        filter((summary) => {
          if (cadence.hasEnded) context.onLast((last = summary));
          return !cadence.hasEnded;
        }),
      );
      const warm = { ...options, checkpoint: relay, warmStart: true };
      const solved = concat(
        snapshots.pipe(
          context.inThread
            ? solveInThread(k, warm)
            : solveInTurn(k, warm, skipStale({ share: SOLVER_SHARE })),
          catchError((error) => (error instanceof EmptyInputError ? EMPTY : raise(error))),
        ),
        // A full search makes the last line depend on the summary alone, as `probi cluster` does.
        defer(() =>
          last && (last.weight > 0 || !signal.aborted)
            ? of(last).pipe(solveInTurn(k, { ...options, checkpoint: relay }))
            : EMPTY,
        ),
      );
      return merge(
        labels,
        solved.pipe(
          tap({
            next: ({ clustering }) => clusterings.next(clustering),
            finalize: () => (clusterings.complete(), labels.complete()),
          }),
        ),
      );
    });
}

function savedCount(store: StageStore): number {
  return store.restore<SummarizerState>('mergeReduce')?.progress.count ?? 0;
}

function raise(error: unknown): never {
  throw error;
}

function solveInTurn(
  k: number,
  options: SolverOptions,
  gate: OperatorFunction<Summary, Summary> = (summaries) => summaries,
): OperatorFunction<Summary, Solved> {
  return (summaries) => {
    let summary: Summary;
    return summaries.pipe(
      gate,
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

/** A whole node in JSON may lack the time that forgetting needs, which must not end the feed. */
function hasTime(node: UncertainNode, report: InputReport): boolean {
  if (node.time !== undefined) return true;
  report.unuse(1);
  report.skip(skippedFor('malformed', 'a node that has no time', {}));
  return false;
}

/** Labels each node against the latest clustering, which after a restart is the saved one. */
function labeller(
  store: StageStore,
  clusterings: Observable<Clustering>,
  labels: Subject<Label>,
): (node: UncertainNode) => void {
  const saved = store.restore<SolverState>('pLloydPP')?.last;
  let number = savedCount(store);
  const nodes = new Subject<UncertainNode>();
  let assignment: Assignment | undefined;
  nodes
    .pipe(assign(concat(saved ? [saved] : [], clusterings)))
    .subscribe({ next: (found) => (assignment = found), error: (error) => labels.error(error) });
  clusterings.subscribe({ complete: () => nodes.complete() });
  return (node) => {
    nodes.next(node);
    labels.next({ ...assignment, node, number: ++number });
  };
}
