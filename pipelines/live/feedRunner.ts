import { setImmediate as nextTurn } from 'node:timers/promises';
import { isObservable, Subject, type Observable, type OperatorFunction } from 'rxjs';
import type { CheckpointFile } from './checkpoint/checkpointFile.js';
import { SaveSchedule } from './checkpoint/saveSchedule.js';
import { feedBehind, onAbort, untilAborted, type Batch, type Feed } from '../sources/feed.js';
import { Inbox } from '../sources/inbox.js';

export type Source<Input> = Observable<Input> | AsyncIterable<Input>;

interface RunnerSettings {
  readonly checkpoint?: CheckpointFile;
  /** In milliseconds. */
  readonly saveEvery: number;
  readonly signal?: AbortSignal;
  readonly slowReader: 'wait' | 'skip';
  readonly onNote?: (note: string) => void;
}

/** The results that may wait for their reader before the source is paused, or some are dropped. */
const BACKLOG = 1024;
const LONGEST_TURN_MS = 10;

/**
 * Pulls batches from a source through synchronous stages, and hands their results to a reader.
 * Between two batches every stage is at rest, which is when checkpoints are saved.
 */
export class FeedRunner<Input, Output> {
  private readonly stop = new AbortController();
  private readonly inputs = new Subject<Input>();
  private readonly results = new Inbox<Output>(BACKLOG);
  private schedule: SaveSchedule | undefined;
  private failure: { error: unknown } | undefined;
  private mayDrop: boolean;
  private lastTurnAt = 0;
  private hasDropped = false;
  private hasNewInput = false;
  private overdue: Output[] = [];
  /** Whether results now stem from input, and so are bounded by pausing it. */
  private isPushing = false;
  private hasCompleted = false;
  private isReaderGone = false;

  constructor(
    private readonly source: Source<Input>,
    private readonly stages: OperatorFunction<Input, Output>,
    private readonly settings: RunnerSettings,
  ) {
    this.mayDrop = settings.slowReader === 'skip';
  }

  /** Runs the feed. A reader that leaves early stops it, and the checkpoint is saved. */
  async *batches(): AsyncIterable<Output[]> {
    const { signal } = this.settings;
    const forget = signal && onAbort(signal, () => this.stop.abort());
    const running = this.run().then(
      () => this.results.end(),
      (error: unknown) => this.results.end(error),
    );
    try {
      yield* this.results.batches();
    } finally {
      this.isReaderGone = true;
      this.stop.abort();
      await running;
      forget?.();
    }
  }

  private async run(): Promise<void> {
    const { checkpoint } = this.settings;
    let settle = (): void => undefined;
    const settled = new Promise<void>((resolve) => (settle = resolve));
    const subscription = this.inputs.pipe(this.stages).subscribe({
      next: (result) => this.keep(result),
      error: (error: unknown) => this.fail(error),
      complete: () => (this.hasCompleted = true),
    });
    subscription.add(() => (this.stop.abort(), settle()));
    try {
      // A source that fails leaves the stages sound, so what it gave is saved.
      let broken: { error: unknown } | undefined;
      if (this.isSound) await this.pull().catch((error: unknown) => (broken = { error }));
      this.schedule?.stop();
      // Stages that ended of their own accord have missed part of a batch, and cannot be saved.
      if (this.isSound && this.schedule) checkpoint?.save();
      if (broken) throw broken.error;
      if (this.isSound && !this.isReaderGone) {
        checkpoint?.freeze();
        this.keepOverdue();
        this.mayDrop = false;
        this.isPushing = true;
        this.inputs.complete();
        await settled;
        if (!this.failure) checkpoint?.save();
      }
    } finally {
      this.schedule?.stop();
      this.keepOverdue();
      subscription.unsubscribe();
    }
    if (this.failure) throw this.failure.error;
  }

  private async pull(): Promise<void> {
    const { source, stop } = this;
    const { checkpoint, saveEvery } = this.settings;
    const [{ from }, { map }, { tap }, { takeWhile }] = await Promise.all([
      import('ix/asynciterable/asynciterablex'),
      import('ix/asynciterable/operators/map'),
      import('ix/asynciterable/operators/tap'),
      import('ix/asynciterable/operators/takewhile'),
    ]);
    const feed = feedBehind<Input>(source);
    const recovery = feed?.recovery ?? 'reread';
    const save = (): void => this.schedule?.save();
    const journalled = checkpoint?.takeJournalled() ?? [];
    const batches = feed?.open({ signal: stop.signal, checkpoint, journalled, save });
    if (checkpoint) {
      for (const inputs of journalled.splice(0)) this.push(inputs as Input[]);
      if (!this.isSound) return;
      checkpoint.begin(recovery !== 'reread');
      this.schedule = new SaveSchedule(checkpoint, saveEvery, (error) => this.fail(error));
    }
    if (!batches && isObservable(source)) return this.listen(source as Observable<Input>);
    const pulled = batches
      ? from(batches)
      : from(untilAborted(source as AsyncIterable<Input>, stop.signal)).pipe(
          map((input): Batch<Input> => ({ inputs: [input] })),
        );
    await pulled
      .pipe(
        takeWhile(() => this.isSound),
        tap((batch: Batch<Input>) => this.take(batch, recovery)),
      )
      .forEach(() => this.roomForResults());
  }

  /** An Observable cannot be paused, so each input goes through as it comes. */
  private listen(source: Observable<Input>): Promise<void> {
    this.mayDrop = true;
    return new Promise((resolve, reject) => {
      const subscription = source.subscribe({
        next: (input) => this.push([input]),
        error: reject,
        complete: resolve,
      });
      onAbort(this.stop.signal, () => (subscription.unsubscribe(), resolve()));
    });
  }

  private get isSound(): boolean {
    return !this.failure && !this.hasCompleted;
  }

  /** One synchronous step, so that no save can fall between the journal and the stages. */
  private take({ inputs, commit }: Batch<Input>, recovery: Feed<Input>['recovery']): void {
    if (recovery !== 'reread' && inputs.length > 0) {
      this.settings.checkpoint?.append(inputs, recovery === 'flushed journal');
    }
    commit?.();
    this.push(inputs);
  }

  private push(inputs: readonly Input[]): void {
    this.isPushing = true;
    for (const input of inputs) this.inputs.next(input);
    this.isPushing = false;
    this.hasNewInput = true;
    if (this.isSound) this.schedule?.changed();
    else this.schedule?.stop();
  }

  private async roomForResults(): Promise<void> {
    if (performance.now() - this.lastTurnAt > LONGEST_TURN_MS) {
      // A source that is always ready would leave no turn for timers, signals and sockets.
      await nextTurn();
      this.lastTurnAt = performance.now();
    }
    if (this.mayDrop || !this.results.isFull) return;
    let forget = (): void => undefined;
    await new Promise<void>((resume) => {
      this.results.whenRoom(resume);
      forget = onAbort(this.stop.signal, resume);
    });
    forget();
  }

  private keep(result: Output): void {
    const { results } = this;
    if (!this.isPushing && this.hasNewInput) {
      // A timer or a thread has moved the solver on, perhaps after the save that the input caused.
      this.hasNewInput = false;
      this.schedule?.changed();
    }
    if (!results.isFull || (this.isPushing && !this.mayDrop)) return results.put(result);
    if (!this.hasDropped) this.settings.onNote?.('the reader is slow: older results are skipped');
    this.hasDropped = true;
    // Timers go on while the source is paused, so only the newest result waits for room.
    if (this.overdue.length === 0) results.whenRoom(() => this.keepOverdue());
    this.overdue = [result];
  }

  private keepOverdue(): void {
    for (const result of this.overdue.splice(0)) this.results.put(result);
  }

  private fail(error: unknown): void {
    this.failure ??= { error };
    this.schedule?.stop();
    this.stop.abort();
  }
}
