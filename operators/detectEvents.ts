import {
  concatWith,
  defer,
  finalize,
  isObservable,
  map,
  merge,
  of,
  takeWhile,
  type Observable,
  type OperatorFunction,
} from 'rxjs';
import type { Centers } from '../lib/cluster/assigner.js';
import {
  EVENT_RULES,
  EventDetector,
  type DetectEventsOptions,
} from '../lib/cluster/events/detector.js';
import type { FeedEvent } from '../lib/cluster/events/event.js';
import { ArgumentCheck } from '../lib/model/arguments.js';
import type { UncertainNode } from '../lib/model/node.js';
import { asNode, checkedClusterings } from './support/againstCenters.js';
import { throughStage } from './support/throughStage.js';

export type { DetectEventsOptions };

/**
 * Emits one event for each change: a device turned `outlier`, `recovered`, `moved` or fell `silent`,
 * or a cluster `appeared` or `vanished`. Given an Observable it judges by the latest clustering.
 *
 * @example
 * nodes.pipe(detectEvents(baseline), filter(({ event }) => event === 'outlier'));
 *
 * @see {@link assign}, which labels every node.
 */
export function detectEvents(
  clustering: Centers | Centers['centers'] | Observable<Centers>,
  options: DetectEventsOptions = {},
): OperatorFunction<UncertainNode | ArrayLike<number> | number, FeedEvent> {
  const check = new ArgumentCheck('detectEvents');
  const clusterings = checkedClusterings(check, clustering);
  check.optionsBy(EVENT_RULES, options);
  const settings = { ...options, isFixed: !isObservable(clustering) };

  return (nodes) =>
    defer(() => {
      let detector: EventDetector | undefined;
      const steps = merge(
        clusterings.pipe(map((centers) => () => detector?.adopt(centers))),
        nodes.pipe(
          map((input, index) => () => detector?.push(asNode(input, index + 1))),
          concatWith(of(undefined)),
        ),
      );
      return steps.pipe(
        takeWhile((step) => step !== undefined),
        throughStage<() => void, FeedEvent>((sink) => {
          detector = new EventDetector(settings, (event) => sink.next(event));
          return { push: (step) => step(), finish: () => undefined };
        }),
        finalize(() => detector?.release()),
      );
    });
}
