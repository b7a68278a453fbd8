// Draws a sample whose errors cancel.
import { CANDIDATES } from '../kernels/kernels.js';
import type { Random } from '../model/random.js';
import { MAX_FAR_SHARE, splitFar } from '../geometry/farPoints.js';
import type { NodeTable } from '../geometry/nodeTable.js';
import { stratify, type Strata } from './strata.js';
import { varyingColumns } from './varyingColumns.js';

/** An error is made good by its neighbors, not by strata far away. */
const ERROR_FADE = 0.98;
/** Columns that were left out may add this share to the scatter inside the strata. */
const MAX_ADDED_SCATTER = 0.1;
/** Fewer strata cannot spare half of them. */
const LEAST_SPLIT_SIZE = 32;

/**
 * Picks one point from each of at most `size` strata, in proportion to mass. Gives, for each
 * point, the index of the pick that stands for it.
 *
 * A stratum draws a few evenly spaced candidates, which are halved until one is left. A halving
 * keeps whichever of two cancels the error of the strata before it, so the sample leans no way.
 * One coin then turns all those choices or none: each candidate survives half the time, and
 * every cost estimate stays unbiased.
 */
export function balancedSample(points: NodeTable, size: number, random: Random): Int32Array {
  const parts = size >= LEAST_SPLIT_SIZE ? splitFar(points, MAX_FAR_SHARE) : undefined;
  if (!parts) return sampleTogether(points, size, random);
  // Each glitch would claim a stratum before the bulk got its second, so far points get only half.
  const { bulk, far } = parts;
  const picks = new Int32Array(points.count).map((_, node) => node);
  const samplePart = (nodes: number[], most: number, sample: typeof balancedSample): number => {
    if (nodes.length <= most) return nodes.length;
    const part = points.subset(nodes);
    const picked = sample(part, most, random);
    part.release();
    picked.forEach((pick, index) => (picks[nodes[index]] = nodes[pick]));
    return picked.reduce((count, pick, index) => count + Number(pick === index), 0);
  };
  const used = samplePart(bulk, size - Math.min(far.length, size >> 1), sampleTogether);
  // The far points may be a real cluster with glitches beyond it.
  samplePart(far, size - used, balancedSample);
  return picks;
}

function sampleTogether(points: NodeTable, size: number, random: Random): Int32Array {
  const narrow = varyingColumns(points);
  const strata = narrow && stratify(narrow.table, size);
  const picks =
    strata && narrow.leftOut <= MAX_ADDED_SCATTER * strata.scatter
      ? pickBalanced(narrow.table, strata, random)
      : pickBalanced(points, stratify(points, size), random);
  narrow?.table.release();
  return picks;
}

function pickBalanced(points: NodeTable, { at }: Strata, random: Random): Int32Array {
  const { kernels, integers, count, output } = points;
  const place = Math.floor(random() * 2 ** 31);
  const turns = Math.floor(random() * CANDIDATES);
  kernels.pick(at.list, count, at.ends, place, turns, ERROR_FADE, at.scratch, output);
  return integers.slice(2 * at.scratch, 2 * at.scratch + count);
}
