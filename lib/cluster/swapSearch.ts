// The local search that moves one center at a time.
import type { Random } from '../model/random.js';
import type { ClusterState } from './clusterState.js';
import type { Lloyd } from './lloyd.js';
import { chooseSpare, drawClusterByCost, drawInCluster } from './seeding.js';

interface SearchBudget {
  readonly swaps: number;
  /** The search ends after this many swaps in a row without a notable gain. */
  readonly patience: number;
  /** In the units of `ClusterState.work`. */
  readonly work: number;
}

const TRIAL_TOLERANCE = 1e-4;
const SETTLED_TOLERANCE = 1e-5;
const MAX_STEPS = 50;
/** A trial is given up once this many more steps like its last would not pay for it. */
const STEPS_AHEAD = 4;
const LEAST_RELATIVE_GAIN = 1e-7;
/** As a share of an average cluster's cost. */
const NOTABLE_GAIN = 1e-3;

/**
 * Escapes local optima: moves one center somewhere else, descends a little, and keeps the result
 * if it is cheaper. It leans toward centers that are missed least and clusters that cost most.
 */
export function searchSwaps(lloyd: Lloyd, budget: SearchBudget, random: Random): void {
  const { partition } = lloyd;
  const { k, table, trimming } = partition;
  // With outliers, even one center has local optima.
  if ((k < 2 && !trimming) || budget.swaps < 1) return;
  const limit = partition.work + budget.work;
  const ranked = (score: (cluster: number) => number): number[] => {
    const scores = Array.from({ length: k }, (_, cluster) => score(cluster));
    return [...scores.keys()].sort((a, b) => scores[a] - scores[b]);
  };
  const leaning = (clusters: number[]): number => clusters[Math.floor((k + 1) ** random()) - 1];
  let best = partition.save();
  let byLoss: number[] | undefined;
  let byCost: number[] = [];
  let end = budget.patience;

  for (
    let swap = 0;
    swap < Math.min(end, budget.swaps) && partition.work < limit && best.cost > 0;
    swap++
  ) {
    if (!byLoss) {
      const losses = lossesOf(partition);
      if (!trimming && liesApart(partition, losses)) return;
      byLoss = ranked((cluster) => losses[cluster]);
      byCost = ranked((cluster) => -partition.costs[cluster]).filter(
        (cluster) => partition.costs[cluster] > 0,
      );
    }
    const guided = swap % 2 === 0;
    const removed = swap === 0 ? byLoss[0] : guided ? leaning(byLoss) : Math.floor(random() * k);
    chooseSpare(partition, guided ? 3 : 1, () => {
      // A center among outliers frees their share for others, which saves about the limit each.
      const freed = trimming && !guided ? trimming.budget * trimming.limit : 0;
      if (trimming && freed > 0 && random() * (freed + partition.cost) < freed) {
        return table.realizationAt(trimming.drawOutlier(random), random());
      }
      const crowded =
        (guided ? leaning(byCost) : undefined) ?? drawClusterByCost(partition, random);
      return drawInCluster(partition, crowded, random);
    });
    table.place(partition.center(removed), partition.center(k));
    partition.markMoved(removed);
    partition.reassign();

    const goal = best.cost * (1 - LEAST_RELATIVE_GAIN);
    for (let steps = 0; steps < MAX_STEPS && partition.cost >= goal; steps++) {
      const before = partition.cost;
      if (!lloyd.step(TRIAL_TOLERANCE)) break;
      if (partition.cost - STEPS_AHEAD * (before - partition.cost) > goal) break;
    }
    if (partition.cost < goal) {
      for (let steps = 0; steps < MAX_STEPS && lloyd.step(SETTLED_TOLERANCE); steps++);
      if (partition.cost < best.cost * (1 - NOTABLE_GAIN / k)) end = swap + budget.patience;
      best = partition.save(best);
      byLoss = undefined;
    } else partition.restore(best);
  }
}

function lossesOf(partition: ClusterState): number[] {
  return Array.from({ length: partition.k }, (_, cluster) => partition.lossWithout(cluster));
}

/** Whether each center saves more where it is than any cluster costs. Then no swap is worth a trial. */
export function liesApart(partition: ClusterState, losses = lossesOf(partition)): boolean {
  return Math.min(...losses) > Math.max(...partition.costs.subarray(0, partition.k));
}
