import type { OperatorFunction } from 'rxjs';
import { MedianFinder, medianMethod } from '../lib/median/nodeMedians.js';
import type { UncertainNode } from '../lib/model/node.js';
import type { Space } from '../lib/model/space.js';
import type { StageStore } from '../lib/model/stageStore.js';
import type { Variant } from '../lib/model/variant.js';
import { nodeStage } from './support/nodeStage.js';

/** The options of `weiszfeld`. */
export interface WeiszfeldOptions extends Space {
  /** `'paper'` stops by rule (2), within 15 steps. Default: `'default'`, which converges. */
  readonly variant?: Variant;
  /** For the paper's fallback, which samples. Default: 1. */
  readonly seed?: number;
  /** Saves and restores the generator. Default: none. */
  readonly checkpoint?: StageStore;
}

/** A node with its 1-median and spread. */
export type LocatedNode = UncertainNode & Required<Pick<UncertainNode, 'median' | 'spread'>>;

/**
 * Gives each node its 1-median and spread, which it carries through every reduction.
 *
 * @example
 * readings.pipe(toNodes(10), weiszfeld(), filter(({ spread }) => spread < 5));
 *
 * @see {@link lloydMedian}, which clusters the 1-medians.
 */
export function weiszfeld(
  options: WeiszfeldOptions = {},
): OperatorFunction<UncertainNode, LocatedNode> {
  return nodeStage('weiszfeld', options, (variant, space, random) => {
    const finder = new MedianFinder(medianMethod(variant), space, random);
    return {
      change: (node) => finder.locate(node) as LocatedNode,
      release: () => finder.release(),
    };
  });
}
