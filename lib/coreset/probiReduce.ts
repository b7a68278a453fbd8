// PROBI's reducer, by balanced strata or by the paper's rings.
import { ArgumentCheck } from '../model/arguments.js';
import { paperLloyd } from '../cluster/paperLloyd.js';
import { MAX_K } from '../model/limits.js';
import { medianPoints, withMedians } from '../median/nodeMedians.js';
import { paperMedian } from '../median/paperMedian.js';
import { massOf, type UncertainNode } from '../model/node.js';
import type { Random } from '../model/random.js';
import { frameFor, type Frame } from '../geometry/frame.js';
import { Narrowing } from '../geometry/narrowing.js';
import { NodeTable } from '../geometry/nodeTable.js';
import { sketchNodes } from '../geometry/sketch.js';
import type { Space } from '../model/space.js';
import { VARIANTS, type Variant } from '../model/variant.js';
import { balancedSample } from '../sampling/balancedSample.js';
import { defineReducer, withMasses, type ReduceFn } from './reducer.js';
import { ringCells, sampleCells } from './rings.js';

/** A stratum comes of about this many cuts, so further axes would hardly be cut. */
const STRATA_AXES = 11;
/** With fewer columns, finding those axes takes longer than it saves. */
const LEAST_PROJECTED_DIMENSION = 160;

/** The options of `probiReduce`. */
export interface ProbiReduceOptions {
  /** `'paper'` is Algorithm 2 as published. Default: `'default'`, balanced spatial strata. */
  readonly variant?: Variant;
}

/**
 * The reducer for clusterings of up to `k` centers. It groups nodes that cost about the same
 * under any centers, and lets samples carry each group's mass.
 *
 * @example
 * nodes.pipe(mergeReduce(2000, probiReduce(10)));
 */
export function probiReduce(k: number, options: ProbiReduceOptions = {}): ReduceFn {
  const check = new ArgumentCheck('probiReduce');
  check.integer('k', k, 1, MAX_K);
  check.options(options, ['variant']);
  check.oneOf('variant', options.variant, VARIANTS);
  const { variant = 'default' } = options;
  return defineReducer({ k, variant }, (nodes, size, space, random) => {
    if (nodes.length <= size) return nodes;
    return variant === 'paper'
      ? sampleRings(nodes, k, size, space, random)
      : sampleStrata(nodes, size, space, random);
  });
}

export function sampleStrata(
  nodes: readonly UncertainNode[],
  size: number,
  space: Space,
  random: Random,
): UncertainNode[] {
  const frame = frameFor(space, nodes[0].dimension, nodes);
  const isWide = frame.dimension >= LEAST_PROJECTED_DIMENSION;
  const sketches = isWide ? projected(nodes, frame, random) : sketchNodes(nodes, frame);
  const picks = balancedSample(sketches, size, random);
  sketches.release();
  return withMasses(nodes, massesOfPicks(nodes, picks));
}

function massesOfPicks(nodes: readonly UncertainNode[], picks: Int32Array): Float64Array {
  const masses = new Float64Array(nodes.length);
  for (let index = 0; index < nodes.length; index++) masses[picks[index]] += massOf(nodes[index]);
  return masses;
}

function projected(nodes: readonly UncertainNode[], frame: Frame, random: Random): NodeTable {
  const narrowing = new Narrowing(nodes, frame, random);
  narrowing.discountFar();
  narrowing.fit(STRATA_AXES, Math.max(64, nodes.length >> 6));
  const table = narrowing.project();
  narrowing.release();
  return table;
}

/** Algorithm 2: 1-medians, bicriteria centers, rings, samples. */
function sampleRings(
  nodes: readonly UncertainNode[],
  k: number,
  size: number,
  space: Space,
  random: Random,
): UncertainNode[] {
  const located = withMedians(nodes, paperMedian, space, random);
  const frame = frameFor(space, nodes[0].dimension, nodes);
  const medians = NodeTable.of(medianPoints(located), frame, k);
  const cells = ringCells(located, paperLloyd(medians, k, random), frame.unit);
  medians.release();
  return sampleCells(located, cells, size, random);
}
