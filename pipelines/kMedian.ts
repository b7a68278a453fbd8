/** Clusters points in memory in one call, through the stages of the ready pipelines. */
import { Assigner } from '../lib/cluster/assigner.js';
import { Solver } from '../lib/cluster/solver.js';
import { ArgumentCheck } from '../lib/model/arguments.js';
import type { Clustering } from '../lib/model/clustering.js';
import type { UncertainNode } from '../lib/model/node.js';
import type { NodeSink } from '../lib/model/nodeRun.js';
import { integer, pick, type Rules } from '../lib/model/rules.js';
import { isColumnName } from '../lib/model/sigma.js';
import { isList } from '../lib/model/uncertainNode.js';
import { Tally } from '../lib/nodes/tally.js';
import { SummaryKeeper } from '../lib/summary/summaryKeeper.js';
import { PARSE_RULES } from '../lib/columns/parseOptions.js';
import { MERGE_REDUCE_RELATIONS } from '../operators/mergeReduce.js';
import { openIntake } from './nodeReader.js';
import { readPoints, type PointOptions, type Points } from './points.js';
import type { ClusterOptions } from './settings/options.js';
import { K, rulesOf } from './settings/settings.js';
import { defaultSize, keeperSettings, solverOptions } from './summarize.js';

const SHARED = [
  'sigma',
  'outliers',
  'standardize',
  'scale',
  'geo',
  'effort',
  'seed',
  'onSkip',
] as const;

/** The options of `kMedian`. */
export interface KMedianOptions
  extends PointOptions, Pick<ClusterOptions, (typeof SHARED)[number]> {}

/** What `kMedian` gives. */
export interface LabeledClustering extends Clustering {
  /** For each point, the index of its center. It is -1 for an object with a missing value. */
  readonly labels: number[];
}

const OWN_RULES: Rules<Omit<PointOptions, (typeof SHARED)[number]>> = {
  dimension: integer(1),
  weights: {
    must: "an array of numbers, or a column's name",
    holds: (weights) => isList(weights) || isColumnName(weights),
  },
  columns: PARSE_RULES.columns,
  missing: PARSE_RULES.missing,
};

const PIPELINE_RULES = rulesOf(['nodes', 'summary', 'solver', 'caller']);
const RULES = {
  ...OWN_RULES,
  ...Object.fromEntries(SHARED.map((name) => [name, PIPELINE_RULES[name]])),
};

/** Up to so many points are solved as they are, with nothing summarized away. */
const MAX_DIRECT = 20_000;

/**
 * Finds k centers for points in memory, and labels each point. Costs and weights are exact.
 *
 * @example
 * const { centers, labels } = kMedian([[0, 0], [0, 1], [9, 9], [9, 8]], 2);
 *
 * @see {@link clusterReadings}, for points that arrive over time or do not fit in memory.
 */
export function kMedian(
  points: Points,
  k: number,
  options: KMedianOptions = {},
): LabeledClustering {
  const check = new ArgumentCheck('kMedian');
  check.value('k', k, K);
  check.optionsBy(RULES, options);
  check.relations(MERGE_REDUCE_RELATIONS, options);
  const { count, batches, places } = readPoints(check, points, options);
  const shared = pick(options, SHARED);
  const readInto = (sink: NodeSink): void => {
    const intake = openIntake(shared, new Tally(), sink, { scale: options.scale });
    for (const batch of batches) intake.push(batch);
    intake.finish();
  };

  const size = Math.max(defaultSize(k), count <= MAX_DIRECT ? count + 1 : 4 * defaultSize(k));
  const keeper = new SummaryKeeper(keeperSettings(k, { ...shared, size }), {
    closed: false,
    next: () => undefined,
  });
  readInto(keeper);
  const found = new Solver({ ...solverOptions(shared), k }).cluster(keeper.snapshot());

  const assigner = new Assigner(found, options.outliers);
  const labels = new Array<number>(count).fill(-1);
  let item = 0;
  const label = (node: UncertainNode): void => {
    labels[places?.[item] ?? item] = assigner.assign(node, ++item).cluster;
  };
  try {
    readInto({ closed: false, next: label });
    return { ...assigner.tally(), labels };
  } finally {
    assigner.release();
  }
}
