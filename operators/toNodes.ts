import type { OperatorFunction } from 'rxjs';
import type { UncertainNode } from '../lib/model/node.js';
import { Intake, type ReadingInput } from '../lib/nodes/intake.js';
import { checkNodeOptions, type ToNodesOptions } from '../lib/nodes/nodeOptions.js';
import { throughStage } from './support/throughStage.js';
import { Tally } from '../lib/nodes/tally.js';

export type { ReadingInput, ToNodesOptions };

/**
 * Gathers readings, batches of them, or plain arrays of numbers into nodes that are uniform over their readings.
 * `size` is a number of readings, or a span of event time such as `'30s'`. Each key has nodes of
 * its own. Readings that carry a `nodeId` are gathered by that id instead.
 *
 * @example
 * of([0, 0], [0, 2], [9, 9], [9, 7])
 *   .pipe(toNodes(2))
 *   .subscribe((node) => console.log(realizations(node)));
 *
 * @see parse, which makes readings
 * @see weiszfeld, which finds each node's 1-median
 */
export function toNodes(
  size: number | string,
  options: ToNodesOptions = {},
): OperatorFunction<ReadingInput, UncertainNode> {
  checkNodeOptions(size, options);
  return throughStage(
    (sink) => new Intake({ ...options, nodeSize: size }, new Tally(options.onSkip), sink),
  );
}
