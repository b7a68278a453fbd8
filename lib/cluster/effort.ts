// Turns an effort into the sizes and budgets of a search.
/** How much counted work a solver spends. */
export type Effort = 'fast' | 'default' | 'high';

export const EFFORTS: readonly Effort[] = ['fast', 'default', 'high'];

export interface Plan {
  /** How many sketches the search runs on. */
  readonly sample: number;
  /** Independent searches, of which the best is kept. They share the swaps and the work. */
  readonly starts: number;
  readonly swaps: number;
  /** A search ends after this many swaps in a row without a notable gain. */
  readonly patience: number;
  /** In coordinates visited: for the search, and for each of the stages on the nodes themselves. */
  readonly searchWork: number;
  readonly exactWork: number;
  /** The share of an average cluster's cost below which a center rests. */
  readonly tolerance: number;
  /** The share of the mass that the cost leaves out. Default: 0. */
  readonly outliers?: number;
}

export function planFor(effort: Effort, k: number, warm: boolean): Plan {
  const scale = { fast: 1 / 8, default: 1, high: 20 }[effort];
  // A search fits the noise of a small sample. With many centers, that averages out.
  const sketches = Math.max(1500, Math.min(150 * k, 100 * k + 1500));
  const sample = sketches * { fast: 0.5, default: 1, high: 4 }[effort];
  if (warm) {
    const swaps = Math.ceil(6 * Math.sqrt(scale));
    return {
      sample: sample / 2,
      starts: 1,
      swaps,
      patience: Infinity,
      searchWork: Infinity,
      exactWork: 0,
      tolerance: 2e-4,
    };
  }
  return {
    sample,
    starts: effort === 'high' ? 4 : 1,
    swaps: Math.ceil(scale * (25 * k + 100)),
    patience: effort === 'high' ? Infinity : 5 * k + 20,
    searchWork: scale * 1.5e7 * Math.max(k, 10),
    exactWork: scale * 1e8,
    tolerance: 2e-5 / scale,
  };
}
