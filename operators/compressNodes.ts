import { defer, map, type MonoTypeOperatorFunction } from 'rxjs';
import { ArgumentCheck } from '../lib/model/arguments.js';
import { compressNode } from '../lib/coreset/compress.js';
import type { UncertainNode } from '../lib/model/node.js';
import { createRandom } from '../lib/model/random.js';
import { checkStageStore, type StageStore } from '../lib/model/stageStore.js';
import { checkNode } from '../lib/model/checkNodes.js';
import { checkSpace, SPACE_OPTIONS, spaceOf, type Space } from '../lib/model/space.js';
import { VARIANTS, type Variant } from '../lib/model/variant.js';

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
  const check = new ArgumentCheck('compressNodes');
  check.integer('maxRealizations', maxRealizations, 1);
  check.options(options, ['variant', 'seed', 'checkpoint', ...SPACE_OPTIONS]);
  const { variant = 'default', seed, checkpoint } = options;
  check.oneOf('variant', variant, VARIANTS);
  check.seed(seed);
  checkSpace(check, options);
  checkStageStore(check, checkpoint);
  const settings = { maxRealizations, variant, space: spaceOf(options) };

  return (nodes) =>
    defer(() => {
      const random = createRandom(checkpoint?.restore<number[]>('compressNodes') ?? seed);
      checkpoint?.track('compressNodes', random.save);
      let dimension: number | undefined;
      return nodes.pipe(
        map((node, index) => {
          checkNode(node, index + 1, settings.space, dimension);
          dimension = node.dimension;
          return compressNode(node, settings, random);
        }),
      );
    });
}
