// The result of a solver.
import type { Space } from './space.js';

/** Centers, with what each serves. Plain data that survives `JSON.stringify`. */
export interface Clustering extends Space {
  /** In the original units, sorted. Fewer than asked for if no more would lower the cost. */
  readonly centers: number[][];
  /** A number for each center that its cluster keeps from one clustering to the next. */
  readonly ids: number[];
  /** The mass of each cluster. */
  readonly weights: number[];
  /** The cost of each cluster. */
  readonly costs: number[];
  /** The sum over the nodes of weight times expected distance to the nearest center. */
  readonly cost: number;
  /** Half the width of a 95% interval around `cost`, for the exact cost. 0 where nothing was sampled. */
  readonly costError?: number;
  /** The mass that `outliers` set aside. `weights`, `costs` and `cost` leave it out. */
  readonly outlierWeight?: number;
  /** Each cluster's mean distance without its glitches. Absent where that is its cost over its weight. */
  readonly typicalDistances?: number[];
  /** For each cluster, pairs of a distance and its `pValue`, between which `assign` interpolates. */
  readonly pValueCurves?: number[][][];
  /** The names of the coordinates, where the input had them. */
  readonly columns?: readonly string[];
}
