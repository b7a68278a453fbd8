import { largestOf } from '../model/extremes.js';
import { ArgumentCheck } from '../model/arguments.js';
import { sampleStrata } from '../coreset/probiReduce.js';
import type { ReduceFn } from '../coreset/reducer.js';
import { FormatError } from '../model/errors.js';
import { createRandom } from '../model/random.js';
import { joinSampling, reducedSampling, samplingOf } from '../model/sampling.js';
import { applyReducer } from './applyReducer.js';
import { carriedMass, massAt, nodesAt } from './bucket.js';
import { mergeMoments, momentsOf } from '../model/moments.js';
import {
  contentOf,
  createSummary,
  isSummary,
  spaceOfFacts,
  SUMMARY_RULE,
  type Summary,
  type SummaryFacts,
} from '../model/summary.js';

/** The options of `mergeSummaries`. */
export interface MergeSummariesOptions {
  /** Shrinks a union of more than 4N nodes. Default: the one of `probiReduce`. */
  readonly reduceFn?: ReduceFn;
  /** Default: 1. */
  readonly seed?: number;
}

/** About what one stream's buckets hold, so that merging costs little accuracy. */
const BUCKETS_KEPT = 4;

/**
 * One summary of the streams that these summarize. They must agree in columns, units, scale,
 * geometry and forgetting; if not, this throws a `FormatError`.
 *
 * @example
 * of(mergeSummaries([monday, tuesday])).pipe(pLloydPP(10));
 */
export function mergeSummaries(
  summaries: readonly Summary[],
  options: MergeSummariesOptions = {},
): Summary {
  const check = new ArgumentCheck('mergeSummaries');
  check.rule(
    Array.isArray(summaries) && summaries.length > 0,
    'summaries',
    'an array of at least one',
    summaries,
  );
  for (const summary of summaries)
    check.rule(isSummary(summary), 'each item', SUMMARY_RULE, summary);
  check.options(options, ['reduceFn', 'seed']);
  check.type('reduceFn', options.reduceFn, 'function');
  check.seed(options.seed);
  if (summaries.length === 1) return summaries[0];
  checkMatching(summaries, (index) => `summary ${index + 1}`);

  const parts = summaries.map(contentOf);
  const facts = mergeFacts(parts.map((part) => part.facts));
  const { now = 0 } = facts;
  // Counts of different streams cannot be compared, but their event times can.
  const forgetting = facts.forgetting?.clock === 'time' ? facts.forgetting : undefined;
  const buckets = parts.map(({ facts: { weight, now: to = now }, held }) => ({
    level: 1,
    nodes: held(),
    mass: weight,
    from: to,
    to,
  }));
  const sampled = parts.map((part, at) => ({
    sampling: samplingOf(part.facts, part.held()),
    nodes: nodesAt(buckets[at], forgetting, now),
  }));
  const union = sampled.flatMap((part) => part.nodes);
  const mass = buckets.reduce((sum, bucket) => sum + massAt(bucket, forgetting, now), 0);
  const size = BUCKETS_KEPT * facts.size;
  const isRescaled = facts.moments && (facts.forgetting ?? facts.outliers);
  const moments = isRescaled ? momentsOf(union, facts.outliers) : facts.moments;
  const space = spaceOfFacts({ ...facts, moments });
  const random = createRandom(options.seed);
  const { reduceFn = (nodes) => sampleStrata(nodes, size, space, random) } = options;
  const nodes =
    union.length > size ? applyReducer(reduceFn, union, { size, random, space }) : union;
  const joined = joinSampling(sampled);
  const sampling =
    nodes === union
      ? joined
      : reducedSampling({ sampling: joined, nodes: union }, size, nodes.length);
  const weight = carriedMass(nodes, mass);
  return createSummary({ ...facts, moments, sampling, weight }, () => nodes);
}

function mergeFacts(all: readonly SummaryFacts[]): SummaryFacts {
  const used = all.some(({ count }) => count > 0) ? all.filter(({ count }) => count > 0) : all;
  const sum = (field: 'count' | 'rows' | 'skipped'): number =>
    all.reduce((total, facts) => total + facts[field], 0);
  const [first] = used;
  const presents = used.flatMap(({ now }) => now ?? []);
  return {
    ...first,
    count: sum('count'),
    rows: sum('rows'),
    skipped: sum('skipped'),
    input: commonInput(used.map(({ input = {} }) => input)),
    size: largestOf(used.map(({ size }) => size)),
    recipe: used.flatMap(({ recipe }) => recipe ?? []).sort((a, b) => a.k - b.k)[0],
    columns: used.find(({ columns }) => columns)?.columns,
    moments: first.moments && mergeMoments(used.flatMap(({ moments }) => moments ?? [])),
    outliers: largestOf(used.map(({ outliers = 0 }) => outliers)) || undefined,
    now: presents.length > 0 ? largestOf(presents) : undefined,
  };
}

/** Each trait as a message gives it. Undefined matches anything. */
const TRAITS: Record<string, (facts: SummaryFacts) => string | undefined> = {
  geometry: ({ geo }) => (geo ? 'geographic' : 'flat'),
  dimension: ({ dimension }) => dimension?.toString(),
  columns: ({ columns }) =>
    columns && JSON.stringify(columns.map((name) => name.trim().toLowerCase())),
  units: ({ input }) => (Array.isArray(input?.units) ? input.units.join(',') : undefined),
  scale: ({ scale, moments }) => (moments ? 'standardized' : (scale?.join(',') ?? 'none')),
  forgetting: ({ forgetting }) =>
    forgetting
      ? `half-life ${forgetting.halfLife ?? 'none'} and window ${forgetting.window ?? 'none'} by ${forgetting.clock}`
      : 'none',
};

/** Throws if the summaries cannot merge. An empty one fits any other. */
export function checkMatching(
  summaries: readonly Summary[],
  nameOf: (index: number) => string,
): void {
  for (const [trait, describe] of Object.entries(TRAITS)) {
    const values = summaries.map((summary) =>
      summary.count > 0 ? describe(contentOf(summary).facts) : undefined,
    );
    const first = values.findIndex((value) => value !== undefined);
    const other = values.findIndex((value) => value !== undefined && value !== values[first]);
    if (other < 0) continue;
    throw new FormatError(
      `the summaries do not match in ${trait}: ${values[first]} in ${nameOf(first)}, but ${values[other]} in ${nameOf(other)}`,
    );
  }
}

/** The flags on which all agree. */
function commonInput(inputs: readonly Record<string, unknown>[]): SummaryFacts['input'] {
  const common = Object.entries(inputs[0]).filter(([name, value]) =>
    inputs.every((input) => JSON.stringify(input[name]) === JSON.stringify(value)),
  );
  return common.length > 0 ? Object.fromEntries(common) : undefined;
}
