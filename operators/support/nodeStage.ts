// What the operators share that change one node at a time, with a seeded generator.
import { defer, finalize, map, type OperatorFunction } from 'rxjs';
import { ArgumentCheck } from '../../lib/model/arguments.js';
import { checkNode } from '../../lib/model/checkNodes.js';
import type { UncertainNode } from '../../lib/model/node.js';
import { createRandom, type Random } from '../../lib/model/random.js';
import { checkSpace, SPACE_OPTIONS, spaceOf, type Space } from '../../lib/model/space.js';
import { checkStageStore, type StageStore } from '../../lib/model/stageStore.js';
import { VARIANTS, type Variant } from '../../lib/model/variant.js';

interface NodeStageOptions extends Space {
  readonly variant?: Variant;
  readonly seed?: number;
  readonly checkpoint?: StageStore;
}

interface NodeStage<Result> {
  change(node: UncertainNode): Result;
  release?(): void;
}

/** Checks the options at once, and each node as it comes. `open` runs for each subscription. */
export function nodeStage<Result>(
  name: string,
  options: NodeStageOptions,
  open: (variant: Variant, space: Space, random: Random) => NodeStage<Result>,
): OperatorFunction<UncertainNode, Result> {
  const check = new ArgumentCheck(name);
  check.options(options, ['variant', 'seed', 'checkpoint', ...SPACE_OPTIONS]);
  const { variant = 'default', seed, checkpoint } = options;
  check.oneOf('variant', variant, VARIANTS);
  check.seed(seed);
  checkSpace(check, options);
  checkStageStore(check, checkpoint);
  const space = spaceOf(options);

  return (nodes) =>
    defer(() => {
      const random = createRandom(checkpoint?.restore<number[]>(name) ?? seed);
      checkpoint?.track(name, random.save);
      const stage = open(variant, space, random);
      let dimension: number | undefined;
      return nodes.pipe(
        map((node, index) => {
          checkNode(node, index + 1, space, dimension);
          dimension = node.dimension;
          return stage.change(node);
        }),
        finalize(() => stage.release?.()),
      );
    });
}
