/** Clusters points in memory in one call, and labels them. */
import { Assigner } from '../lib/cluster/assigner.js';
import { areMany, solvePoints } from '../lib/cluster/solvePoints.js';
import { createRandom } from '../lib/model/random.js';
import { Solver } from '../lib/cluster/solver.js';
import { ArgumentCheck } from '../lib/model/arguments.js';
import { rowCount, type Batch } from '../lib/model/batch.js';
import { includePoint, noMoments, standardScale } from '../lib/model/moments.js';
import { spaceOf } from '../lib/model/space.js';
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

type SharedOptions = Pick<ClusterOptions, (typeof SHARED)[number]>;

/** The options of `kMedian`. */
export interface KMedianOptions extends PointOptions, SharedOptions {}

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

/** Up to so many uncertain points are solved as they are, with nothing summarized away. */
const MAX_DIRECT = 20_000;
const NOWHERE = { closed: false, next: () => undefined, nextRun: () => undefined };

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
  const { count, batch, places } = readPoints(check, points, options);
  const isSwapped = options.geo && /(^|\.)(lng|long?|longitude)$/i.test(batch.columns?.[0] ?? '');
  check.rule(
    !isSwapped,
    'columns',
    'the latitude and then the longitude',
    batch.columns?.join(', '),
  );
  const shared = pick(options, SHARED);
  const { sigma, standardize, outliers, effort = 'default' } = shared;
  const areExact = sigma === undefined && !(batch.sigmas ?? batch.probabilities ?? batch.nodes);
  // A scale that leaves out glitches is found from nodes.
  const fitsTable = areExact && !(standardize && outliers);
  const isMany = areMany(rowCount(batch), k, effort);
  const found = (fitsTable && isMany ? clusterInTable : clusterAsNodes)(batch, k, shared);
  if (!places) return found;
  const labels = new Array<number>(count).fill(-1);
  places.forEach((place, row) => (labels[place] = found.labels[row]));
  return { ...found, labels };
}

function readInto(sink: NodeSink, batch: Batch, options: SharedOptions): void {
  const intake = openIntake(options, new Tally(), sink, { scale: options.scale });
  intake.push(batch);
  intake.finish();
}

function clusterAsNodes(batch: Batch, k: number, options: SharedOptions): LabeledClustering {
  const count = rowCount(batch);
  const size = Math.max(defaultSize(k), count <= MAX_DIRECT ? count + 1 : 4 * defaultSize(k));
  const keeper = new SummaryKeeper(keeperSettings(k, { ...options, size }), NOWHERE);
  readInto(keeper, batch, options);
  const found = new Solver({ ...solverOptions(options), k }).cluster(keeper.snapshot());

  const assigner = new Assigner(found, options.outliers);
  const labels: number[] = [];
  const next = (node: UncertainNode): void =>
    void labels.push(assigner.assign(node, labels.length + 1).cluster);
  try {
    readInto({ closed: false, next }, batch, options);
    return { ...assigner.tally(), labels };
  } finally {
    assigner.release();
  }
}

/** Several times as fast, since only a sample of the points becomes objects. */
function clusterInTable(batch: Batch, k: number, options: SharedOptions): LabeledClustering {
  const { outliers, effort = 'default', seed } = options;
  // The intake only checks the points.
  readInto(NOWHERE, batch, options);
  const space = spaceOf(options.standardize ? { scale: scaleOf(batch) } : options);
  const random = createRandom(seed);
  const settings = { space, variant: 'default', effort, random, outliers } as const;
  const { clustering, labels } = solvePoints(batch, k, settings);
  return { ...clustering, ...(batch.columns && { columns: [...batch.columns] }), labels };
}

function scaleOf(batch: Batch): number[] | undefined {
  const { dimension, points, weights } = batch;
  const moments = noMoments();
  for (let row = 0; row < rowCount(batch); row++) {
    includePoint(moments, weights?.[row] ?? 1, dimension, points, row * dimension);
  }
  return standardScale(moments);
}
