/** What each variant of the algorithm needs to summarize nodes, and to solve a summary. */
import { pipe, type OperatorFunction } from 'rxjs';
import type { Effort } from '../lib/cluster/effort.js';
import { SOLVE_OPTIONS, type SolveOptions } from '../lib/cluster/solver.js';
import { lammersenReduce } from '../lib/coreset/lammersenReduce.js';
import { probiReduce } from '../lib/coreset/probiReduce.js';
import type { UncertainNode } from '../lib/model/node.js';
import { pick } from '../lib/model/rules.js';
import { SPACE_OPTIONS } from '../lib/model/space.js';
import type { Summary } from '../lib/model/summary.js';
import type { Variant } from '../lib/model/variant.js';
import {
  MERGE_REDUCE_RULES,
  mergeReduce,
  type MergeReduceOptions,
} from '../operators/mergeReduce.js';
import { weiszfeld } from '../operators/weiszfeld.js';

export const PIPELINE_VARIANTS = ['default', 'paper', 'lammersen'] as const;
export type PipelineVariant = (typeof PIPELINE_VARIANTS)[number];

export interface SummarizeOptions extends MergeReduceOptions {
  /** N, the nodes in a bucket. Default: 200 for each center, and for our variant at least 2000. */
  readonly size?: number;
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

/** From nodes to summaries, with the stages that the variant needs. Takes what options it knows. */
export function summarizeNodes(
  k: number,
  options: SummarizeOptions,
): OperatorFunction<UncertainNode, Summary> {
  const { variant, size = defaultSize(k, variant) } = options;
  const reduceFn = variant === 'lammersen' ? lammersenReduce(k) : probiReduce(k, { variant });
  const summarize = mergeReduce(size, reduceFn, pick(options, Object.keys(MERGE_REDUCE_RULES)));
  const { seed, checkpoint, scale, geo, standardize } = options;
  // Only Algorithm 2 uses Weiszfeld's 1-medians, and only in plain space can they be found ahead.
  if (variant !== 'paper' || scale || geo || standardize) return summarize;
  return pipe(weiszfeld({ variant, seed, checkpoint }), summarize);
}
