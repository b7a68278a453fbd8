// The reducer of Algorithm 1, in its five steps.
import { ArgumentCheck } from '../model/arguments.js';
import { MAX_K, MAX_REALIZATIONS } from '../model/limits.js';
import { kumarMedian } from '../median/kumar.js';
import { medianPoints, withMedians, type MedianMethod } from '../median/nodeMedians.js';
import type { UncertainNode } from '../model/node.js';
import type { Random } from '../model/random.js';
import { frameFor } from '../geometry/frame.js';
import type { Space } from '../model/space.js';
import { compressNode } from './compress.js';
import { indykCenters } from './indyk.js';
import { defineReducer, withMasses, type ReduceFn } from './reducer.js';
import { ringCells, sampleLargeCells } from './rings.js';

/** The options of `lammersenReduce`. */
export interface LammersenReduceOptions {
  /** ε, the relative error in cost to aim for, above 0 and at most 1. Default: 0.1. */
  readonly epsilon?: number;
  /** δ, the chance of missing it, between 0 and 1. Default: 0.1. */
  readonly delta?: number;
  /** Step 1 takes the best of this many sampled 1-medians of a node. Default: 3. */
  readonly medianTrials?: number;
  /** Step 2 takes the best of this many sets of centers. Default: log2(1/δ), rounded up. */
  readonly centerTrials?: number;
  /** Step 4 draws this many nodes from a cell, if `size` allows. Default: (k ln n + ln(1/δ)) / ε². */
  readonly samplesPerCell?: number;
  /** Step 5 leaves a node at most this many realizations. Default: ln(size/δ) / ε². */
  readonly maxRealizations?: number;
}

const MOST = {
  medianTrials: 1000,
  centerTrials: 1000,
  samplesPerCell: Number.MAX_SAFE_INTEGER,
  maxRealizations: MAX_REALIZATIONS,
} as const;

/**
 * The reducer of Lammersen, Schmidt and Sohler, Algorithm 1 of the paper: sampled 1-medians,
 * Indyk's centers, rings, samples, and a coreset of each dense node. It never gives more than
 * `size` nodes, even where `epsilon` would need more.
 *
 * @example
 * nodes.pipe(mergeReduce(2000, lammersenReduce(10, { epsilon: 0.2, delta: 0.05 })));
 *
 * @see {@link probiReduce}, which is faster and closer, and {@link compressNodes} for step 5 alone.
 */
export function lammersenReduce(k: number, options: LammersenReduceOptions = {}): ReduceFn {
  const check = new ArgumentCheck('lammersenReduce');
  check.integer('k', k, 1, MAX_K);
  check.options(options, ['epsilon', 'delta', ...Object.keys(MOST)]);
  const { epsilon = 0.1, delta = 0.1 } = options;
  const inRange = typeof epsilon === 'number' && epsilon > 0 && epsilon <= 1;
  check.rule(inRange, 'epsilon', 'above 0 and at most 1', epsilon);
  check.fraction('delta', delta);
  for (const name of Object.keys(MOST) as (keyof typeof MOST)[]) {
    if (options[name] !== undefined) check.integer(name, options[name], 1, MOST[name]);
  }
  const { medianTrials = 3, centerTrials = Math.ceil(-Math.log2(delta)) } = options;
  const { samplesPerCell, maxRealizations } = options;
  const sampledMedian: MedianMethod = (table, members, point, random) =>
    kumarMedian(table, members, point, random, { trials: medianTrials });
  /** Hoeffding's bound without its constant: the draws that keep e^logCount estimates within ε. */
  const drawsFor = (logCount: number): number =>
    Math.ceil((logCount - Math.log(delta)) / epsilon ** 2);

  function sampleNodes(
    nodes: readonly UncertainNode[],
    size: number,
    space: Space,
    random: Random,
  ): UncertainNode[] {
    const located = withMedians(nodes, sampledMedian, space, random);
    const frame = frameFor(space, nodes[0].dimension, nodes);
    const settings = { k: Math.min(k, nodes.length), trials: centerTrials };
    const partition = indykCenters(medianPoints(located), frame, settings, random);
    const cells = ringCells(located, partition, frame.unit);
    partition.table.release();
    const wanted = samplesPerCell ?? drawsFor(k * Math.log(nodes.length));
    return withMasses(located, sampleLargeCells(located, cells, { size, wanted }, random));
  }

  return defineReducer({ k, variant: 'lammersen' }, (nodes, size, space, random) => {
    const sample = nodes.length > size ? sampleNodes(nodes, size, space, random) : nodes;
    const most = maxRealizations ?? drawsFor(Math.log(size));
    const settings = { maxRealizations: most, variant: 'paper', space } as const;
    return sample.map((node) => compressNode(node, settings, random));
  });
}
