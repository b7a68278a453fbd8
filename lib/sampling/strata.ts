// Cuts points into small groups of neighbors, from which samples are drawn.
import type { NodeTable } from '../geometry/nodeTable.js';
import { MaxHeap } from '../geometry/maxHeap.js';

/** Nodes with one sketch still differ in shape. This share of a squared deviation stands for that. */
const SHAPE_VARIANCE = 0.1;

/** Runs of `order`, in which neighbors in the list are neighbors in space. */
export interface Strata {
  readonly order: Int32Array;
  /** At the start of each run, where it ends. */
  readonly ends: Int32Array;
  /** The scatter that is left inside the strata. */
  readonly scatter: number;
}

/**
 * Cuts a table of points into at most `size` strata, always halving the one whose single sample
 * would be least sure. Distance to any centers changes no faster than position, so that sample's
 * variance is at most mass × scatter. Far, heavy and rare nodes thus end up alone.
 */
export function stratify(points: NodeTable, size: number): Strata {
  const { count, numbers, integers, kernels, dimension, output } = points;
  const list = points.workspace.allotIntegers(count);
  const order = integers.subarray(list, list + count);
  const ends = new Int32Array(count);
  const axes = new Int32Array(count);
  const cuts = new Float64Array(count);
  const scatters = new Float64Array(count);
  const heap = new MaxHeap(Math.min(size, count) + 1);
  const deviation = points.shape.deviations ? output + dimension - 1 : -1;

  function add(start: number, end: number): void {
    ends[start] = end;
    scatters[start] = 0;
    if (end - start < 2) return;
    const axis = kernels.moments(list + start, end - start, output);
    const mass = numbers[output + 2 * dimension];
    let scatter = numbers[output + 2 * dimension + 1];
    if (deviation >= 0) scatter += SHAPE_VARIANCE * mass * numbers[deviation] ** 2;
    scatters[start] = scatter;
    axes[start] = axis;
    cuts[start] = numbers[output + axis];
    // Duplicates need no second sample.
    if (scatter > 0) heap.push(start, Math.sqrt(mass) * Math.sqrt(scatter));
  }

  integers.copyWithin(list, points.everyNode, points.everyNode + count);
  add(0, count);
  for (let strata = 1; strata < size && heap.size > 0; strata++) {
    const start = heap.pop();
    const end = ends[start];
    let middle = start + kernels.split(list + start, end - start, axes[start], cuts[start]);
    if (middle === start || middle === end) middle = (start + end) >> 1;
    add(start, middle);
    add(middle, end);
  }
  let scatter = 0;
  for (let start = 0; start < count; start = ends[start]) scatter += scatters[start];
  return { order, ends, scatter };
}
