// Sets the farthest nodes aside while a solver moves its centers.
import { cutLargest, keptShareOf } from '../model/outliers.js';
import { WeightedDraw, type Random } from '../model/random.js';

/** From one step to the next, the limit seldom falls below this share of itself. */
const LIKELY_FALL = 0.8;

/**
 * Takes the mass off the farthest nodes of a table, anew after each move of the centers. The
 * kernels then see the cost with outliers, and an outlier pulls no center.
 */
export class Trimming {
  /** The distance from which nodes are set aside. */
  limit = 0;
  /** The mass that is set aside. */
  readonly budget: number;
  private readonly wholeMasses: Float64Array;
  private readonly order: Int32Array;

  /** `masses` is the table's own array, which `update` overwrites. */
  constructor(
    private readonly masses: Float64Array,
    share: number,
  ) {
    this.wholeMasses = masses.slice();
    this.budget = share * masses.reduce((sum, mass) => sum + mass);
    this.order = new Int32Array(masses.length);
  }

  /** Marks the clusters whose nodes lose or regain mass as unsettled. */
  update(distances: Float64Array, labels: Int32Array, unsettled: Int32Array): void {
    const { masses, wholeMasses } = this;
    const cut = cutLargest(distances, wholeMasses, this.budget, this.candidates(distances));
    this.limit = cut.limit;
    for (let node = 0; node < masses.length; node++) {
      const kept = wholeMasses[node] * keptShareOf(distances[node], cut);
      if (kept === masses[node]) continue;
      masses[node] = kept;
      unsettled[labels[node]] = 1;
    }
  }

  /** A node that is set aside, by mass. */
  drawOutlier(random: Random): number {
    const { masses, wholeMasses } = this;
    return new WeightedDraw(masses.map((mass, node) => wholeMasses[node] - mass)).at(random());
  }

  private candidates(distances: Float64Array): Int32Array {
    const { order, wholeMasses } = this;
    for (let least = LIKELY_FALL * this.limit; ; least = 0) {
      let count = 0;
      let mass = 0;
      for (let node = 0; node < order.length; node++) {
        if (distances[node] < least) continue;
        order[count++] = node;
        mass += wholeMasses[node];
      }
      if (least === 0 || mass > 1.001 * this.budget) return order.subarray(0, count);
    }
  }
}
