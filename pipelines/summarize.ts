/** What each variant of the algorithm needs to summarize nodes, and to solve a summary. */
import type { Effort } from '../lib/cluster/effort.js';
import { SOLVE_OPTIONS, type SolveOptions } from '../lib/cluster/solver.js';
import { lammersenReduce } from '../lib/coreset/lammersenReduce.js';
import { probiReduce } from '../lib/coreset/probiReduce.js';
import { pick } from '../lib/model/rules.js';
import { SPACE_OPTIONS, spaceOf } from '../lib/model/space.js';
import type { Variant } from '../lib/model/variant.js';
import type { Tally } from '../lib/nodes/tally.js';
import { forgettingFrom } from '../lib/summary/forgetting.js';
import type { KeeperSettings } from '../lib/summary/summaryKeeper.js';
import type { MergeReduceOptions } from '../operators/mergeReduce.js';

export const PIPELINE_VARIANTS = ['default', 'paper', 'lammersen'] as const;
export type PipelineVariant = (typeof PIPELINE_VARIANTS)[number];

export interface SummarizeOptions extends MergeReduceOptions {
  /** N, the nodes in a bucket. Default: 200 for each center, and for our variant at least 2000. */
  readonly size?: number;
  /** Thins larger nodes as `compressNodes` does. Default: our variant thins very large ones. */
  readonly maxRealizations?: number;
  /** The algorithm. Default: `'default'`. */
  readonly variant?: PipelineVariant;
}

export function defaultSize(k: number, variant: PipelineVariant = 'default'): number {
  return variant === 'default' ? Math.max(2000, 200 * k) : 200 * k;
}

/** The published variants share one solver. */
export function solverVariant(variant: PipelineVariant = 'default'): Variant {
  return variant === 'default' ? variant : 'paper';
}

/** Those of the options that are for the solver. It learns the space from the summary. */
export function solverOptions(options: SummarizeOptions & { effort?: Effort }): SolveOptions {
  const names = SOLVE_OPTIONS.filter((name) => !SPACE_OPTIONS.includes(name));
  return { ...pick(options, names), variant: solverVariant(options.variant) };
}

/** How nodes are summarized for up to `k` centers. The options have been checked. */
export function keeperSettings(
  k: number,
  options: SummarizeOptions,
  tally?: Tally,
): KeeperSettings {
  const { variant, size = defaultSize(k, variant), seed, checkpoint, standardize } = options;
  return {
    ...spaceOf(options),
    size,
    reduceFn: variant === 'lammersen' ? lammersenReduce(k) : probiReduce(k, { variant }),
    maxRealizations:
      options.maxRealizations ?? (solverVariant(variant) === 'default' ? 'dense' : undefined),
    forgetting: forgettingFrom(options),
    seed,
    standardize,
    outliers: options.outliers,
    checkpoint,
    tally,
    // Only Algorithm 2 uses Weiszfeld's 1-medians, and only in plain space can they be found ahead.
    findsMedians: variant === 'paper' && !(options.scale || options.geo || standardize),
  };
}
