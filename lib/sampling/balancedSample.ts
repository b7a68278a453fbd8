// Draws a sample whose errors cancel.
import type { Random } from '../model/random.js';
import { MAX_FAR_SHARE, splitFar } from '../geometry/farPoints.js';
import type { NodeTable } from '../geometry/nodeTable.js';
import { stratify, type Strata } from './strata.js';
import { varyingColumns } from './varyingColumns.js';

const HALVINGS = 2;
const CANDIDATES = 2 ** HALVINGS;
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
      ? pickBalanced(narrow.table, strata, size, random)
      : pickBalanced(points, stratify(points, size), size, random);
  narrow?.table.release();
  return picks;
}

/** Each loop has a function of its own, which the engine then compiles once, and quickly. */
function pickBalanced(points: NodeTable, strata: Strata, size: number, random: Random): Int32Array {
  const { numbers, output, dimension } = points;
  const drawn = drawCandidates(points, strata, Math.min(size, points.count), random);
  for (let kept = CANDIDATES / 2; kept >= 1; kept >>= 1) {
    numbers.fill(0, output, output + dimension);
    halve(points, drawn, kept, random() < 0.5 ? 1 : 0);
  }
  return picksOf(strata, drawn.candidates);
}

interface Drawn {
  readonly candidates: Int32Array;
  /** Of each stratum, and 0 after the last. */
  readonly masses: Float64Array;
}

function drawCandidates(
  points: NodeTable,
  { order, ends }: Strata,
  size: number,
  random: Random,
): Drawn {
  const { count, numbers, masses } = points;
  const drawn = { candidates: new Int32Array(size * CANDIDATES), masses: new Float64Array(size) };
  for (let start = 0, stratum = 0; start < count; start = ends[start], stratum++) {
    const last = ends[start] - 1;
    let mass = 0;
    for (let index = start; index <= last; index++) mass += numbers[masses + order[index]];
    drawn.masses[stratum] = mass;
    const offset = last > start ? random() : 0;
    let index = start;
    let passed = numbers[masses + order[index]];
    for (let candidate = 0; candidate < CANDIDATES; candidate++) {
      const target = ((candidate + offset) / CANDIDATES) * mass;
      while (index < last && passed <= target) passed += numbers[masses + order[++index]];
      drawn.candidates[stratum * CANDIDATES + candidate] = order[index];
    }
  }
  return drawn;
}

function halve(
  { kernels, output }: NodeTable,
  { candidates, masses }: Drawn,
  kept: number,
  turn: number,
): void {
  for (let stratum = 0; stratum < masses.length; stratum++) {
    const first = stratum * CANDIDATES;
    for (let pair = 0; pair < kept; pair++) {
      const a = candidates[first + 2 * pair];
      const b = candidates[first + 2 * pair + 1];
      const side = a === b ? 0 : kernels.balance(a, b, masses[stratum], ERROR_FADE, output);
      candidates[first + pair] = side === turn ? a : b;
    }
  }
}

function picksOf({ order, ends }: Strata, candidates: Int32Array): Int32Array {
  const picks = new Int32Array(order.length);
  for (let start = 0, first = 0; start < order.length; start = ends[start], first += CANDIDATES) {
    for (let index = start; index < ends[start]; index++) picks[order[index]] = candidates[first];
  }
  return picks;
}
