import type { Clustering } from '../lib/model/clustering.js';
import { contentOf, type Summary } from '../lib/model/summary.js';
import type { InputSettings } from './settings/inputSettings.js';

/** What a run saw, besides its clustering. */
export interface RunFacts {
  /** The total mass. */
  readonly weight: number;
  /** The nodes seen. */
  readonly nodes: number;
  readonly rows: number;
  readonly skipped: number;
  /** The nodes that the summary holds. */
  readonly summarySize: number;
}

/** What `--json` prints. Its fields are a promise to users. */
export interface Result extends Clustering, RunFacts {
  /** As asked for; there may be fewer centers. */
  readonly k: number;
  readonly columns: readonly string[];
  readonly seed: number;
  /** How the input was read, where flags said so. `cost` and `assign` read theirs in the same way. */
  readonly input?: InputSettings;
}

/** `tally` replaces the summary's own counts of rows. */
export function factsOf(summary: Summary, tally?: Pick<RunFacts, 'rows' | 'skipped'>): RunFacts {
  const { facts, held } = contentOf(summary);
  const { rows, skipped } = tally ?? facts;
  return {
    weight: summary.weight,
    nodes: summary.count,
    rows,
    skipped,
    summarySize: held().length,
  };
}

export function resultOf(k: number, clustering: Clustering, facts: RunFacts, seed: number): Result {
  const { centers, weights, cost, costs, ids, outlierWeight, typicalDistances, scale, geo } =
    clustering;
  const columns = clustering.columns ?? centers[0].map((_, column) => String(column + 1));
  return {
    k,
    centers,
    weights,
    cost,
    costError: clustering.costError,
    ...facts,
    columns,
    seed,
    ids,
    costs,
    ...(outlierWeight !== undefined && { outlierWeight }),
    ...(typicalDistances && { typicalDistances }),
    ...(scale && { scale }),
    ...(geo && { geo }),
    ...(clustering.pValueCurves && { pValueCurves: clustering.pValueCurves }),
  };
}

/** The result, remembering how its input was read. */
export function withInput<Whole extends Result>(
  result: Whole,
  input: InputSettings | undefined,
): Whole {
  return input ? { ...result, input } : result;
}
