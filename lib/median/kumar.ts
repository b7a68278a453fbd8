import { WeightedDraw, type Random } from '../random.js';
import type { NodeTable } from '../table/nodeTable.js';
import type { Members } from './weiszfeld.js';

const CANDIDATES = 12;
const JUDGES = 64;

/**
 * A 1-median from samples, after Kumar, Sabharwal and Sen. A realization drawn by mass costs at
 * most twice the optimum on average; a second sample picks the best of a few such draws.
 */
export function kumarMedian(
  table: NodeTable,
  { list, count }: Members,
  point: number,
  random: Random,
): void {
  const { numbers, integers, kernels, output } = table;
  const byMass = new WeightedDraw(count, (index) => numbers[table.masses + integers[list + index]]);
  const draw = (): number => table.realizationAt(integers[list + byMass.at(random())], random());
  const judges = Array.from({ length: JUDGES }, draw);
  let best = { row: -1, cost: Infinity };
  for (let candidate = 0; candidate < CANDIDATES; candidate++) {
    const row = draw();
    let cost = 0;
    for (const judge of judges) {
      kernels.straightDistances(judge, 1, row, output);
      cost += numbers[output];
    }
    if (cost < best.cost) best = { row, cost };
  }
  table.place(point, best.row);
}
