import { from, lastValueFrom, of, type Observable } from 'rxjs';
import { exactCost, pLloydPP, type UncertainNode } from '../../dist/pipelines/index.js';
import { solverVariant } from '../../dist/pipelines/summarize.js';
import { summarizeNodes } from '../support/summarizeNodes.js';

/** The three variants, and the paper's P-LLOYD++ on all nodes. */
export const METHODS = ['default', 'paper', 'lammersen', 'p-lloyd++'] as const;
export type Method = (typeof METHODS)[number];

export interface Statistics {
  mean: number;
  median: number;
  /** The sample's standard deviation over its mean. */
  varianceCoefficient: number;
}

export interface Row {
  k: number;
  method: Method;
  summaryCost?: Statistics;
  fullCost: Statistics;
  summarizeSeconds?: Statistics;
  solveSeconds: Statistics;
}

export function statistics(values: number[]): Statistics {
  const { length } = values;
  const sorted = values.toSorted((a, b) => a - b);
  const mean = values.reduce((sum, value) => sum + value) / length;
  const squares = values.reduce((sum, value) => sum + (value - mean) ** 2, 0);
  return {
    mean,
    median: (sorted[(length - 1) >> 1] + sorted[length >> 1]) / 2,
    varianceCoefficient: squares > 0 ? Math.sqrt(squares / (length - 1)) / mean : 0,
  };
}

async function timed<Value>(source: Observable<Value>) {
  const start = process.cpuUsage();
  const value = await lastValueFrom(source);
  const { user, system } = process.cpuUsage(start);
  return { value, seconds: (user + system) / 1e6 };
}

async function runOnce(nodes: UncertainNode[], { k, method, size }: Experiment, seed: number) {
  const variant = method === 'p-lloyd++' ? undefined : method;
  const summary =
    variant && (await timed(from(nodes).pipe(summarizeNodes(k, { variant, size, seed }))));
  const solver = pLloydPP(k, { variant: solverVariant(variant ?? 'paper'), seed });
  const solved = await timed(of(summary?.value ?? nodes).pipe(solver));
  const exact = await lastValueFrom(from(nodes).pipe(exactCost(solved.value)));
  return {
    summaryCost: solved.value.cost,
    fullCost: exact.cost,
    summarizeSeconds: summary?.seconds ?? 0,
    solveSeconds: solved.seconds,
  };
}

export interface Experiment {
  k: number;
  method: Method;
  runs: number;
  size?: number;
}

/** Runs one method with the seeds 1 to `runs`. */
export async function runExperiment(nodes: UncertainNode[], experiment: Experiment): Promise<Row> {
  const { k, method, runs } = experiment;
  const results: Awaited<ReturnType<typeof runOnce>>[] = [];
  for (let seed = 1; seed <= runs; seed++) results.push(await runOnce(nodes, experiment, seed));
  const over = (figure: keyof (typeof results)[number]) =>
    statistics(results.map((result) => result[figure]));
  const row = { k, method, fullCost: over('fullCost'), solveSeconds: over('solveSeconds') };
  if (method === 'p-lloyd++') return row;
  return { ...row, summaryCost: over('summaryCost'), summarizeSeconds: over('summarizeSeconds') };
}
