// The entry point `probi`. It runs in browsers too.

export { assign } from '../operators/assign.js';
export { compressNodes, type CompressNodesOptions } from '../operators/compressNodes.js';
export { costCurve } from '../operators/costCurve.js';
export { detectEvents, type DetectEventsOptions } from '../operators/detectEvents.js';
export { driftScale } from '../operators/driftScale.js';
export { exactCost } from '../operators/exactCost.js';
export { lloydMedian } from '../operators/lloydMedian.js';
export { mergeReduce, type MergeReduceOptions } from '../operators/mergeReduce.js';
export { parse, type ParseOptions } from '../operators/parse.js';
export { parseBatches } from '../operators/parseBatches.js';
export { pLloydPP } from '../operators/pLloydPP.js';
export { skipStale, type SkipStaleOptions } from '../operators/skipStale.js';
export type { SolverOptions } from '../operators/support/solverOperator.js';
export { toNodes, type ToNodesOptions } from '../operators/toNodes.js';
export { weiszfeld, type WeiszfeldOptions } from '../operators/weiszfeld.js';

export { clusterReadings, clusterText } from './cluster.js';
export { kMedian, type KMedianOptions, type LabeledClustering } from './kMedian.js';
export type { ClusterOptions, ClusterTextOptions } from './settings/options.js';

export { lammersenReduce, type LammersenReduceOptions } from '../lib/coreset/lammersenReduce.js';
export { probiReduce, type ProbiReduceOptions } from '../lib/coreset/probiReduce.js';
export type { ReduceContext, ReduceFn } from '../lib/coreset/reducer.js';

export type { Batch } from '../lib/model/batch.js';
export { realizations, type UncertainNode } from '../lib/model/node.js';
export type { Message, ParseInput, Reading, Skipped } from '../lib/model/reading.js';
export { uncertainNode, type UncertainNodeOptions } from '../lib/model/uncertainNode.js';

export { createCheckpoint, type Checkpoint } from '../lib/summary/checkpoint.js';
export { mergeSummaries, type MergeSummariesOptions } from '../lib/summary/mergeSummaries.js';
export type { Summary } from '../lib/model/summary.js';
export { summaryFromBytes, summaryToBytes } from '../lib/summary/summaryBytes.js';

export type { Assignment } from '../lib/cluster/assigner.js';
export type { FarColumn } from '../lib/cluster/farColumns.js';
export type { FeedEvent } from '../lib/cluster/events/event.js';
export type { Clustering } from '../lib/model/clustering.js';
export type { CostCurve } from '../lib/cluster/costCurve.js';

export {
  ArgumentError,
  DataError,
  EmptyInputError,
  FormatError,
  IoError,
  ProbiError,
} from '../lib/model/errors.js';
export { activeKernels } from '../lib/kernels/workspace.js';
