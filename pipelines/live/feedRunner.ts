// Runs a source through its stages, for `runFeed` and `probi watch`.

import { setImmediate as nextTurn } from 'node:timers/promises';
import { finalize, isObservable, Subject, takeUntil } from 'rxjs';
import type { Observable, OperatorFunction } from 'rxjs';
import { ArgumentError } from '../../lib/model/errors.js';
import type { Feed } from '../sources/feed.js';
import { checkingFeeds, feedOf } from '../sources/liveSource.js';
import { onAbort } from '../sources/waiting.js';
import type { CheckpointFile } from './checkpoint/checkpointFile.js';
import { SaveSchedule } from './checkpoint/saveSchedule.js';
import { ResultQueue } from './resultQueue.js';

interface RunnerSettings<Output = never> {
  readonly checkpoint?: CheckpointFile;
  /** In milliseconds. */
  readonly saveEvery: number;
  readonly signal?: AbortSignal;
  readonly slowReader: 'wait' | 'skip';
  /** Results that are never skipped, even if a timer or a thread caused them. */
  readonly isOwed?: (result: Output) => boolean;
  readonly onNote?: (note: string) => void;
}

/** A source that is always ready must leave the event loop a turn this often. */
const LONGEST_TURN_MS = 10;

/**
 * Pulls batches from a source through synchronous stages, and hands their results to a reader.
 * Between two batches every stage is at rest, which is when checkpoints are saved.
 */
export class FeedRunner<Input, Output> {
  private readonly stopSource = new AbortController();
  /** A value ends the stages without their last results. An error also fails the run. */
  private readonly stopStages = new Subject<void>();
  private readonly inputs = new Subject<Input>();
  private readonly results: ResultQueue<Output>;
  private schedule: SaveSchedule | undefined;
  /** Stages that have failed or ended have missed part of a batch, and must not be saved. */
  private areStagesOpen = true;
  /** False during inputs that can be paused. Timers cannot be, so their results may be skipped. */
  private maySkip = true;
  private nextTurnAt = 0;

  constructor(
    private readonly source: Observable<Input> | AsyncIterable<Input>,
    private readonly stages: OperatorFunction<Input, Output>,
    private readonly settings: RunnerSettings<Output>,
  ) {
    this.results = new ResultQueue(settings.onNote);
  }

  /** Runs the feed. A reader that leaves early stops it, and the checkpoint is saved. */
  async *batches(): AsyncIterable<Output[]> {
    const { signal } = this.settings;
    const forget = signal && onAbort(signal, () => this.stopSource.abort());
    const running = this.run().then(
      () => this.results.end(),
      (error: unknown) => this.results.end(error),
    );
    try {
      yield* this.results.batches();
    } finally {
      this.stopSource.abort();
      await running;
      forget?.();
    }
  }

  private async run(): Promise<void> {
    const { checkpoint } = this.settings;
    const stagesEnded = this.inputs
      .pipe(
        this.stages,
        takeUntil(this.stopStages),
        finalize(() => {
          this.areStagesOpen = false;
          this.schedule?.stop();
          this.stopSource.abort();
        }),
      )
      .forEach((result) => {
        this.schedule?.afterResult();
        this.results.add(result, this.maySkip && !this.settings.isOwed?.(result));
      });
    // A failure is thrown below, once the source has closed.
    stagesEnded.catch(() => undefined);
    try {
      // What a source gave before it failed is saved too.
      if (this.areStagesOpen) await this.read().finally(() => this.schedule?.finish());
      if (this.areStagesOpen && !this.results.hasEnded) {
        checkpoint?.freeze();
        this.maySkip = false;
        this.inputs.complete();
        await stagesEnded;
        checkpoint?.save();
      }
    } finally {
      this.stopStages.next();
      await stagesEnded;
    }
  }

  /** Replays the journal, and then reads the source until it ends or is stopped. */
  private async read(): Promise<void> {
    const { source } = this;
    const { checkpoint, saveEvery, slowReader } = this.settings;
    const feed = feedOf(source);
    const recovery = feed?.recovery ?? 'reread';
    const journaled = checkpoint?.takeJournaled() ?? [];
    const save = (): void => this.schedule?.save();
    const batches = feed?.open({ signal: this.stopSource.signal, checkpoint, journaled, save });
    if (checkpoint) {
      for (const inputs of journaled.splice(0)) this.push(inputs as Input[], slowReader);
      if (!this.areStagesOpen) return;
      checkpoint.begin(recovery !== 'reread');
      this.schedule = new SaveSchedule(checkpoint, saveEvery, (error) =>
        this.stopStages.error(error),
      );
    }
    if (!batches) {
      return checkingFeeds(checkpoint && this.mayOpenHidden, () =>
        isObservable(source) ? this.subscribe(source) : this.iterate(source),
      );
    }
    for await (const { inputs, marks = [], commit } of batches) {
      if (!this.areStagesOpen) return;
      // One synchronous step, so that no save can fall between the journal and the stages.
      if (recovery !== 'reread' && inputs.length + marks.length > 0) {
        checkpoint?.append([...inputs, ...marks], recovery === 'flushed journal');
      }
      commit?.();
      this.push(inputs, slowReader);
      await this.waitForReader();
    }
  }

  /** An Observable cannot be paused, so each input goes through as it comes. */
  private subscribe(source: Observable<Input>): Promise<void> {
    return new Promise((complete, error) => {
      const next = (input: Input): void => this.push([input], 'skip');
      const subscription = source.subscribe({ next, error, complete });
      onAbort(this.stopSource.signal, () => (subscription.unsubscribe(), complete()));
    });
  }

  /** A stop does not wait for the next item, which may never come. */
  private async iterate(source: AsyncIterable<Input>): Promise<void> {
    const { signal } = this.stopSource;
    const iterator = source[Symbol.asyncIterator]();
    const pull = async (): Promise<void> => {
      while (!signal.aborted) {
        const next = await iterator.next();
        if (next.done || signal.aborted) return;
        this.push([next.value], this.settings.slowReader);
        await this.waitForReader();
      }
    };
    await Promise.race([pull(), new Promise<void>((stop) => onAbort(signal, stop))]).finally(
      () => void iterator.return?.().catch(() => undefined),
    );
  }

  private push(inputs: readonly Input[], slowReader: RunnerSettings['slowReader']): void {
    this.maySkip = slowReader === 'skip';
    // Live sources that the stages subscribe to are not this run's source.
    checkingFeeds(undefined, () => inputs.forEach((input) => this.inputs.next(input)));
    this.maySkip = true;
    this.schedule?.afterInput();
  }

  private async waitForReader(): Promise<void> {
    if (performance.now() > this.nextTurnAt) {
      await nextTurn();
      this.nextTurnAt = performance.now() + LONGEST_TURN_MS;
    }
    const mustWait = this.settings.slowReader === 'wait' && this.results.isFull;
    if (mustWait) await this.results.room(this.stopSource.signal);
  }

  /**
   * The checkpoint cannot reach a feed behind operators. A file would be counted again by each run,
   * and a broker's messages would be lost. A socket or a pipe lacks only its journal, and may go on.
   */
  private readonly mayOpenHidden = ({ name, recovery }: Feed<unknown>): boolean => {
    const fault = (effect: string): string =>
      `runFeed: the live source ${name} is piped or wrapped, so ${effect}; ` +
      'pass the source itself, and put its operators in the stages';
    const { onNote = process.emitWarning } = this.settings;
    if (recovery === 'journal') onNote(fault('a crash loses what came since the last save'));
    else this.stopStages.error(new ArgumentError(fault('the checkpoint cannot keep its place')));
    return recovery === 'journal';
  };
}
