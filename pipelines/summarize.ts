import { pipe, type OperatorFunction } from 'rxjs';
import { lammersenReduce } from '../lib/coreset/lammersenReduce.js';
import { probiReduce } from '../lib/coreset/probiReduce.js';
import type { UncertainNode } from '../lib/model/node.js';
import type { Summary } from '../lib/model/summary.js';
import type { Variant } from '../lib/model/variant.js';
import { mergeReduce, type MergeReduceOptions } from '../operators/mergeReduce.js';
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

/** From nodes to summaries, with the stages that the variant needs. */
export function summarizeNodes(
  k: number,
  options: SummarizeOptions,
): OperatorFunction<UncertainNode, Summary> {
  const { variant, size = defaultSize(k, variant), ...rest } = options;
  const reduceFn = variant === 'lammersen' ? lammersenReduce(k) : probiReduce(k, { variant });
  const summarize = mergeReduce(size, reduceFn, rest);
  const { seed, checkpoint, scale, geo, standardize } = rest;
  // Only Algorithm 2 uses Weiszfeld's 1-medians, and only in plain space can they be found ahead.
  if (variant !== 'paper' || scale || geo || standardize) return summarize;
  return pipe(weiszfeld({ variant, seed, checkpoint }), summarize);
}
