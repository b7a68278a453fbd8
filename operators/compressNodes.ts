import type { MonoTypeOperatorFunction } from 'rxjs';
import { compressNode } from '../lib/coreset/compress.js';
import { ArgumentCheck } from '../lib/model/arguments.js';
import type { UncertainNode } from '../lib/model/node.js';
import type { Space } from '../lib/model/space.js';
import type { StageStore } from '../lib/model/stageStore.js';
import type { Variant } from '../lib/model/variant.js';
import { nodeStage } from './support/nodeStage.js';

/** The options of `compressNodes`. */
export interface CompressNodesOptions extends Space {
  /** `'paper'` draws independently from Chen's rings. Default: `'default'`, a balanced sample. */
  readonly variant?: Variant;
  /** Default: 1. */
  readonly seed?: number;
  /** Saves and restores the generator. Default: none. */
  readonly checkpoint?: StageStore;
}

/**
 * Thins each dense node to at most `maxRealizations` of its realizations, reweighed so that its
 * expected distance to any center stays about the same. A node keeps its weight, total
 * probability, key and time, and a 1-median that it carries. Smaller nodes pass as they are.
 *
 * @example
 * readings.pipe(toNodes(60_000), compressNodes(200), mergeReduce(2000, probiReduce(10)));
 *
 * @see {@link lammersenReduce}, of which this is step 5.
 */
export function compressNodes(
  maxRealizations: number,
  options: CompressNodesOptions = {},
): MonoTypeOperatorFunction<UncertainNode> {
  new ArgumentCheck('compressNodes').integer('maxRealizations', maxRealizations, 1);
  return nodeStage('compressNodes', options, (variant, space, random) => ({
    change: (node) => compressNode(node, { maxRealizations, variant, space }, random),
  }));
}
