import { defer, finalize, map, type OperatorFunction } from 'rxjs';
import { ArgumentCheck } from '../lib/model/arguments.js';
import { MedianFinder, medianMethod } from '../lib/median/nodeMedians.js';
import type { UncertainNode } from '../lib/model/node.js';
import { createRandom } from '../lib/model/random.js';
import { checkStageStore, type StageStore } from '../lib/model/stageStore.js';
import { checkNode } from '../lib/model/checkNodes.js';
import { checkSpace, SPACE_OPTIONS, spaceOf, type Space } from '../lib/model/space.js';
import { VARIANTS, type Variant } from '../lib/model/variant.js';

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
  const check = new ArgumentCheck('weiszfeld');
  check.options(options, ['variant', 'seed', 'checkpoint', ...SPACE_OPTIONS]);
  const { variant, seed, checkpoint } = options;
  check.oneOf('variant', variant, VARIANTS);
  check.seed(seed);
  checkSpace(check, options);
  checkStageStore(check, checkpoint);
  const space = spaceOf(options);

  return (nodes) =>
    defer(() => {
      const random = createRandom(checkpoint?.restore<number[]>('weiszfeld') ?? seed);
      checkpoint?.track('weiszfeld', random.save);
      const finder = new MedianFinder(medianMethod(variant), space, random);
      let dimension: number | undefined;
      return nodes.pipe(
        map((node, index) => {
          checkNode(node, index + 1, space, dimension);
          dimension = node.dimension;
          return finder.locate(node) as LocatedNode;
        }),
        finalize(() => finder.release()),
      );
    });
}
