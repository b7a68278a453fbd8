// Kumar's 1-median, from small samples of the realizations.
import { PULL } from '../kernels/kernels.js';
import { WeightedDraw, type Random } from '../model/random.js';
import { NodeTable } from '../geometry/nodeTable.js';
import { placeAtMean, Weiszfeld, type Members } from './weiszfeld.js';

/** Realizations behind one candidate. */
const SAMPLE = 8;
/** Realizations that rank the candidates. Where there are no more than these, all of them do. */
const JUDGES = 64;
/** A sample is too rough to be worth solving more closely. */
const SAMPLE_TOLERANCE = 0.05;
const MAX_SAMPLE_STEPS = 10;

interface KumarSettings {
  /** How many candidates to take the best of: the paper's r1. */
  readonly trials: number;
  /** Lets the place that `point` already holds compete. */
  readonly keepIfBest?: boolean;
}

/**
 * A 1-median from samples, after Kumar, Sabharwal and Sen: the span of a few realizations, drawn
 * by mass, is likely to hold a good one. They search that span with a grid, whose size is
 * exponential in the sample's. We take the sample's own 1-median, which lies in it.
 */
export function kumarMedian(
  table: NodeTable,
  members: Members,
  point: number,
  random: Random,
  { trials, keepIfBest }: KumarSettings,
): void {
  const { dimension, numbers } = table;
  const { rows, byMass } = realizationsOf(table, members);
  const { sphere } = table.shape;
  const samples = new NodeTable({
    count: 2,
    rowCount: SAMPLE + JUDGES,
    dimension,
    sphere,
    centers: 0,
  });
  samples.integers.set([0, SAMPLE, SAMPLE + JUDGES], samples.starts);
  samples.numbers.fill(1, samples.masses, samples.masses + 2);

  function draw(first: number, count: number): void {
    for (let row = first; row < first + count; row++) {
      copyPoint(table, rows[byMass.at(random())], samples, samples.rows + row * dimension);
      samples.numbers[samples.shares + row] = 1 / count;
    }
  }

  const judgedBySample = rows.length > JUDGES;
  if (judgedBySample) draw(SAMPLE, JUDGES);
  function costAtPoint(): number {
    if (judgedBySample) {
      copyPoint(table, point, samples, samples.point);
      return samples.kernels.expectedDistance(1, samples.point);
    }
    table.kernels.pull(members.list, members.count, point, table.output);
    return numbers[table.output + 2 * dimension + PULL.cost];
  }

  const sample = { list: samples.everyNode, count: 1 };
  const iteration = new Weiszfeld(samples);
  const best = numbers.slice(point, point + dimension);
  let leastCost = keepIfBest ? costAtPoint() : Infinity;
  for (let trial = 0; trial < trials; trial++) {
    draw(0, SAMPLE);
    samples.kernels.writeMean(0, samples.meanOf(0));
    placeAtMean(samples, sample, samples.point);
    iteration.converge(sample, samples.point, SAMPLE_TOLERANCE, MAX_SAMPLE_STEPS);
    copyPoint(samples, samples.point, table, point);
    const cost = costAtPoint();
    if (cost >= leastCost) continue;
    leastCost = cost;
    for (let at = 0; at < dimension; at++) best[at] = numbers[point + at];
  }
  numbers.set(best, point);
  samples.release();
}

/** The addresses of the members' realizations. Drawing by mass stands for the paper's copies. */
function realizationsOf(
  { numbers, integers, starts, masses, shares, rows: firstRow, dimension }: NodeTable,
  { list, count }: Members,
): { rows: number[]; byMass: WeightedDraw } {
  const rows: number[] = [];
  const rowMasses: number[] = [];
  for (let index = 0; index < count; index++) {
    const node = integers[list + index];
    for (let row = integers[starts + node]; row < integers[starts + node + 1]; row++) {
      rows.push(firstRow + row * dimension);
      rowMasses.push(numbers[masses + node] * numbers[shares + row]);
    }
  }
  return { rows, byMass: new WeightedDraw(Float64Array.from(rowMasses)) };
}

function copyPoint(source: NodeTable, from: number, target: NodeTable, to: number): void {
  const { numbers, dimension } = source;
  for (let at = 0; at < dimension; at++) target.numbers[to + at] = numbers[from + at];
}
