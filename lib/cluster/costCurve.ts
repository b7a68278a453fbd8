// Solves for a range of k, and suggests the k where the cost bends most.
import type { Clustering } from '../model/clustering.js';
import type { Clusterable } from './problem.js';
import { Solver, type SolveOptions } from './solver.js';

/** The clusterings of one input for a range of k. */
export interface CostCurve {
  /** One for each k, rising. */
  readonly clusterings: (Clustering & { readonly k: number })[];
  /** The k after which more centers help least, compared with how much it helped itself. */
  readonly suggested: number;
  /** Whether that k stands out. If not, the data has no clear clusters, or more than the range. */
  readonly distinct: boolean;
  /** The costs just outside the range, by which its ends were judged. */
  readonly beyond: { readonly k: number; readonly cost: number }[];
}

/** Keeps two flat stretches from making a bend out of noise. */
const SLOPE_FLOOR = 0.1;
/** Between the bends of data without clusters, and those at a true number of clusters. */
const DISTINCT_BEND = 1.85;

export function traceCostCurve(
  input: Clusterable,
  from: number,
  to: number,
  options: SolveOptions,
): CostCurve {
  // The neighbors outside the range let its ends be judged too.
  const solved = new Map<number, Clustering>();
  for (let k = Math.max(1, from - 1); k <= to + 1; k++) {
    const fewer = solved.get(k - 1);
    // More centers cannot lower a cost of 0.
    let found = fewer?.cost === 0 ? fewer : new Solver({ ...options, k }).cluster(input);
    if (fewer && found.cost > fewer.cost) {
      const state = { last: fewer, nextId: 0, solved: 0 };
      found = new Solver({ ...options, k, warmStart: true }, state).cluster(input);
    }
    solved.set(k, { ...found, ids: [...found.centers.keys()] });
  }
  const clusterings = [...solved]
    .filter(([k]) => k >= from && k <= to)
    .map(([k, clustering]) => ({ k, ...clustering }));
  const { k, bend } = sharpestBend(from, to, (k) => solved.get(k)?.cost ?? NaN);
  const beyond = [...solved]
    .filter(([k]) => k < from || k > to)
    .map(([k, { cost }]) => ({ k, cost }));
  return { clusterings, suggested: k, distinct: bend >= DISTINCT_BEND, beyond };
}

/** Without clusters, cost falls as a power of k. So the slopes are taken on logarithmic axes. */
function sharpestBend(
  from: number,
  to: number,
  cost: (k: number) => number,
): { k: number; bend: number } {
  const slopeInto = (k: number): number =>
    Math.max(0, Math.log(cost(k - 1) / cost(k)) / Math.log(k / (k - 1))) + SLOPE_FLOOR;
  let best = { k: from, bend: 0 };
  for (let k = from; k <= to; k++) {
    if (cost(k) === 0) return { k, bend: Infinity };
    const bend = k === 1 ? 1 : slopeInto(k) / slopeInto(k + 1);
    if (bend > best.bend) best = { k, bend };
  }
  return best;
}
