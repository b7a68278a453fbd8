// The public face of `FeedRunner`: checks the arguments, and opens the checkpoint.

import { defer, isObservable, type Observable } from 'rxjs';
import { ArgumentCheck } from '../../lib/model/arguments.js';
import { DURATION_RULE, parseDuration } from '../../lib/values/duration.js';
import type { Checkpoint } from '../../lib/summary/checkpoint.js';
import { DEFAULT_SAVE_EVERY } from './checkpoint/saveSchedule.js';
import { FeedRunner } from './feedRunner.js';

/** The options of `runFeed`. */
export interface RunFeedOptions {
  /** The file in which the stages are saved, and from which a later run goes on. Default: none. */
  readonly checkpoint?: string;
  /** How long after a change the checkpoint is saved. Default: `'10s'`. */
  readonly checkpointEvery?: string;
  /** Stops the source, saves, and completes the stages for their last results. Default: none. */
  readonly signal?: AbortSignal;
  /**
   * Once 1,024 results wait for their reader, pauses the source, or reads on and skips all further
   * results but the newest. A source that cannot be paused always skips. Default: `'wait'`.
   */
  readonly slowReader?: 'wait' | 'skip';
  /** Called with what a person should know of. Default: none. */
  readonly onNote?: (note: string) => void;
}

/**
 * Runs a source through stages and gives their results as they are asked for, in bounded memory.
 * Our live sources and async iterables are read only as fast as that. Give the `checkpoint` that
 * `stages` receives to each stateful operator; those up to `mergeReduce` must be synchronous.
 * With a checkpoint, pass a live source as it is, and put its operators in `stages`.
 *
 * @example
 * const results = runFeed(followFile('feed.csv'), (bytes, checkpoint) =>
 *   clusterText(bytes, 3, { emitEvery: 500, checkpoint }), { checkpoint: 'feed.ckpt' });
 * for await (const { centers } of results) console.log(centers);
 *
 * @see followFile, fromTcp, fromWebSocket, and fromMqtt in `probi/mqtt`
 */
export function runFeed<Input, Output>(
  source: Observable<Input> | AsyncIterable<Input>,
  stages: (inputs: Observable<Input>, checkpoint: Checkpoint | undefined) => Observable<Output>,
  options: RunFeedOptions = {},
): AsyncIterable<Output> {
  const check = new ArgumentCheck('runFeed');
  const isSource = isObservable(source) || Symbol.asyncIterator in Object(source);
  check.rule(isSource, 'source', 'an Observable or an async iterable', source);
  check.rule(typeof stages === 'function', 'stages', 'a function', stages);
  check.options(options, ['checkpoint', 'checkpointEvery', 'signal', 'slowReader', 'onNote']);
  const { checkpoint: path, signal, slowReader = 'wait', onNote } = options;
  const isPath = path === undefined || (typeof path === 'string' && path !== '');
  check.rule(isPath, 'checkpoint', 'a path', path);
  const saveEvery = parseDuration(options.checkpointEvery ?? DEFAULT_SAVE_EVERY) ?? 0;
  check.rule(saveEvery > 0, 'checkpointEvery', DURATION_RULE, options.checkpointEvery);
  const isSignal = signal === undefined || typeof signal?.aborted === 'boolean';
  check.rule(isSignal, 'signal', 'an AbortSignal', signal);
  check.oneOf('slowReader', slowReader, ['wait', 'skip']);
  check.type('onNote', onNote, 'function');

  return {
    async *[Symbol.asyncIterator]() {
      const { CheckpointFile } = await import('./checkpoint/checkpointFile.js');
      const checkpoint = path === undefined ? undefined : await CheckpointFile.open(path, onNote);
      try {
        const settings = { checkpoint, saveEvery, signal, slowReader, onNote };
        const runner = new FeedRunner(
          source,
          (inputs) => defer(() => stages(inputs, checkpoint)),
          settings,
        );
        for await (const results of runner.batches()) yield* results;
      } finally {
        checkpoint?.close();
      }
    },
  };
}
