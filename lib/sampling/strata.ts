// Cuts points into small groups of neighbors, from which samples are drawn.
import type { NodeTable } from '../geometry/nodeTable.js';

/** Nodes with one sketch still differ in shape. This share of a squared deviation stands for that. */
const SHAPE_VARIANCE = 0.1;

/** Runs of `order`, in which neighbors in the list are neighbors in space. */
export interface Strata {
  readonly order: Int32Array;
  /** At the start of each run, where it ends. */
  readonly ends: Int32Array;
  /** For the kernels: the addresses of `order` and `ends`, and of memory that is free again. */
  readonly at: Record<'list' | 'ends' | 'scratch', number>;
  /** The scatter that is left inside the strata. */
  readonly scatter: number;
}

/**
 * Cuts a table of points into at most `size` strata, always halving the one whose single sample
 * would be least sure. Distance to any centers changes no faster than position, so that sample's
 * variance is at most mass × scatter. Far, heavy and rare nodes thus end up alone.
 */
export function stratify(points: NodeTable, size: number): Strata {
  const { count, integers, kernels, workspace, everyNode, output } = points;
  const list = workspace.allotIntegers(count);
  const ends = workspace.allotIntegers(count);
  const scratch = workspace.allotNumbers(3 * count + 3);
  const shapeVariance = points.shape.deviations ? SHAPE_VARIANCE : 0;
  integers.copyWithin(list, everyNode, everyNode + count);
  const scatter = kernels.stratify(list, count, size, shapeVariance, ends, scratch, output);
  return {
    order: integers.subarray(list, list + count),
    ends: integers.subarray(ends, ends + count),
    at: { list, ends, scratch },
    scatter,
  };
}
