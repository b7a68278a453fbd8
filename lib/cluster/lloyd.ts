// Moves centers toward the medians of their clusters.
import { Weiszfeld } from '../median/weiszfeld.js';
import type { ClusterState } from './clusterState.js';

/** Longer steps than Weiszfeld's own also carry the borders between clusters along. */
export const RELAXATION = 1.7;
/** Past its budget, a step must save this many times the tolerance, of the whole cost. */
const LATE_STEP_PRICE = 2;
const POLISH_TOLERANCE = 1e-8;

/** Lloyd's iteration for expected distance. No step raises the cost. */
export class Lloyd {
  private readonly weiszfeld: Weiszfeld;

  constructor(readonly partition: ClusterState) {
    this.weiszfeld = new Weiszfeld(partition.table);
  }

  /**
   * Moves each unsettled center one step toward its median, and reassigns. A center rests if
   * that would save less than `tolerance` of an average cluster's cost. Tells whether any moved.
   */
  step(tolerance: number, relaxation = RELAXATION): boolean {
    const { partition, weiszfeld } = this;
    const leastSaving = (tolerance * partition.cost) / partition.k;
    let moved = false;
    for (let cluster = 0; cluster < partition.k; cluster++) {
      if (!partition.unsettled[cluster]) continue;
      partition.unsettled[cluster] = 0;
      const members = partition.membersOf(cluster);
      if (members.count === 0) continue;
      weiszfeld.plan(members, partition.center(cluster), relaxation);
      // A steep slope with a short step means a crowd of near duplicates, soon left behind.
      if (weiszfeld.saving <= leastSaving && weiszfeld.slope < 0.25) continue;
      weiszfeld.move(partition.center(cluster));
      partition.markMoved(cluster);
      moved = true;
    }
    partition.reassign();
    return moved;
  }

  /** Steps until every center rests or, once `work` is spent, until steps save little. */
  descend(tolerance: number, maxSteps: number, work = Infinity): void {
    const { partition } = this;
    const limit = partition.work + work;
    partition.unsettled.fill(1);
    // A plain step sets the columns of little scatter right at once, where long ones would swing.
    this.step(0, 1);
    for (let steps = 0; steps < maxSteps; steps++) {
      const goal = partition.cost * (1 - LATE_STEP_PRICE * tolerance);
      if (!this.step(tolerance) || (partition.work > limit && partition.cost > goal)) return;
    }
  }

  /** Puts each center on its cluster's median, until no node moves or the work is spent. */
  polish(work: number): void {
    const { partition } = this;
    const limit = partition.work + work;
    const stepWork = 2 * partition.passWork;
    const maxSteps = Math.min(500, Math.ceil(work / stepWork));
    while (this.moveToMedians(POLISH_TOLERANCE, maxSteps) && partition.work < limit);
  }

  /** Moves each center until its slope is within the tolerance. Tells whether a node changed sides. */
  moveToMedians(tolerance: number, maxSteps: number): boolean {
    const { partition, weiszfeld } = this;
    for (let cluster = 0; cluster < partition.k; cluster++) {
      const members = partition.membersOf(cluster);
      if (members.count === 0) continue;
      weiszfeld.converge(members, partition.center(cluster), tolerance, maxSteps);
      partition.markMoved(cluster);
    }
    // From here on, only a node that moves unsettles a cluster.
    partition.unsettled.fill(0);
    partition.reassign();
    return partition.unsettled.includes(1);
  }
}
