// Generates the inputs on which a reducer is checked.
import fc, { type Arbitrary } from 'fast-check';
import type { UncertainNode } from '../model/node.js';
import { createRandom } from '../model/random.js';
import {
  arbitraryStream,
  layout,
  MAX_DIMENSION,
  MAX_DRAFT_REALIZATIONS,
  printedAs,
} from './arbitraries.js';
import { describeNodes } from './describe.js';
import { EXTENT, MAX_MAGNITUDE, shapeNodes, type Draft, type Shape } from './shapes.js';

/** One input for a reducer. */
export interface Trial {
  readonly nodes: readonly UncertainNode[];
  /** The `size` that the reducer is given, and N inside `mergeReduce`. */
  readonly size: number;
  /** Seeds the reducer's `random`. */
  readonly seed: number;
}

interface TrialSettings {
  readonly k: number;
  readonly size: number;
  readonly minSize: number;
  readonly dimension?: number;
  readonly shapes?: readonly Shape[];
}

const seeds = fc.noShrink(fc.noBias(fc.integer({ min: 0, max: 2 ** 31 })));

export function describeTrial({ nodes, size, seed }: Trial): string {
  const count = `${nodes.length} node${nodes.length === 1 ? '' : 's'}`;
  return `size ${size}, seed ${seed}, ${count} ${describeNodes(nodes)}`;
}

function printable(trial: Trial): Trial {
  return printedAs(trial, () => describeTrial(trial));
}

/** Short streams, of which every node shrinks. Most are long enough for two levels of buckets. */
export function shortTrials({ minSize, dimension, shapes }: TrialSettings): Arbitrary<Trial> {
  const size = fc.integer({ min: minSize, max: minSize + 6 });
  const nodes = arbitraryStream({ dimension, shapes, maxLength: 5 * minSize + 30 });
  return fc.record({ size, nodes, seed: seeds }).map((trial) => printable({ ...trial }));
}

/**
 * Streams of 2 to 5 times `size`, for a test of accuracy. Shrinking them node by node would take
 * minutes, so they grow from a few numbers, and those shrink.
 */
export function longTrials({ k, size, dimension, shapes }: TrialSettings): Arbitrary<Trial> {
  const plan = fc.record({
    clusters: fc.integer({ min: 1, max: 2 * k }),
    width: fc.noBias(fc.integer({ min: 0, max: EXTENT / 4 })),
    maxRealizations: fc.integer({ min: 1, max: MAX_DRAFT_REALIZATIONS }),
    spread: fc.noBias(fc.integer({ min: 0, max: EXTENT / 4 })),
    halfBuckets: fc.integer({ min: 4, max: 10 }),
    seed: seeds,
  });
  return fc.tuple(plan, layout({ dimension, shapes })).map(([chosen, shaped]) => {
    const { clusters, width, maxRealizations, spread, halfBuckets, seed } = chosen;
    const random = createRandom(seed + 2 ** 30);
    const upTo = (most: number): number => Math.floor(random() * (most + 1));
    const near = (point: readonly number[], reach: number): number[] =>
      point.map((value) => value + upTo(2 * reach) - reach);
    const origin = new Array<number>(dimension ?? MAX_DIMENSION).fill(0);
    const middles = Array.from({ length: clusters }, () => near(origin, EXTENT / 2));
    const drafts = Array.from({ length: Math.ceil((halfBuckets * size) / 2) }, (): Draft => {
      const middle = near(middles[upTo(clusters - 1)], width);
      const points = Array.from({ length: 1 + upTo(maxRealizations - 1) }, () =>
        near(middle, spread),
      );
      const magnitude = upTo(2 * MAX_MAGNITUDE) - MAX_MAGNITUDE;
      return { points, odds: points.map(() => 1 + upTo(8)), magnitude, shortfall: upTo(9) };
    });
    return printable({ nodes: shapeNodes(drafts, shaped), size, seed });
  });
}
