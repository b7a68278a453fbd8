// Turns each summary that `gather` merges into the line that `probi gather` prints.

import { defer, map, type OperatorFunction } from 'rxjs';
import type { Clustering } from '../../../lib/model/clustering.js';
import type { Effort } from '../../../lib/cluster/effort.js';
import { Solver } from '../../../lib/cluster/solver.js';
import { ArgumentError } from '../../../lib/model/errors.js';
import type { Summary } from '../../../lib/model/summary.js';
import type { Gathered } from '../../nats/gather/gather.js';
import { inputSettingsOf } from '../../settings/inputSettings.js';
import { solverOptions } from '../../summarize.js';
import { factsOf, resultOf, withInput, type Result } from '../../result.js';

/** What `probi gather` prints. Its fields are a promise to users. */
export interface GatherLine
  extends Result, Pick<Gathered, 'lag' | 'lost' | 'resets' | 'unfinished' | 'duplicates'> {}

interface LineOptions {
  /** Default: the job's. */
  readonly k?: number;
  readonly effort?: Effort;
  /** Default: the job's. */
  readonly outliers?: number;
}

const NO_CLUSTERING: Clustering = {
  centers: [],
  weights: [],
  cost: 0,
  costs: [],
  ids: [],
  columns: [],
};

/** Clusters each gathered summary, starting from the last. One with no mass has no centers. */
export function gatherLines(
  options: LineOptions,
): OperatorFunction<Gathered, [Gathered, GatherLine]> {
  return (source) =>
    defer(() => {
      let cluster: ((summary: Summary) => Clustering) | undefined;
      return source.pipe(
        map((gathered): [Gathered, GatherLine] => {
          const { summary, settings, lag, lost, resets, unfinished, duplicates } = gathered;
          const { k = settings.k } = options;
          cluster ??= solverFor(k, gathered, options);
          const result = resultOf(k, cluster(summary), factsOf(summary), settings.seed ?? 0);
          return [
            gathered,
            {
              ...withInput(result, inputSettingsOf(settings)),
              lag,
              lost,
              resets,
              unfinished,
              duplicates,
            },
          ];
        }),
      );
    });
}

/** Solves again only for a new summary: often just the lag has changed. */
function solverFor(
  k: number,
  { settings }: Gathered,
  { effort, outliers = settings.outliers }: LineOptions,
): (summary: Summary) => Clustering {
  if (k > settings.k) throw new ArgumentError(`the job serves k up to ${settings.k}, not ${k}`);
  const solver = new Solver({
    k,
    ...solverOptions({ ...settings, effort, outliers }),
    warmStart: true,
  });
  let solved: Summary | undefined;
  let clustering = NO_CLUSTERING;
  return (summary) => {
    if (summary !== solved)
      clustering = summary.weight > 0 ? solver.cluster(summary) : NO_CLUSTERING;
    solved = summary;
    return clustering;
  };
}
