// Adds up the costs of a stream without its farthest share, in bounded memory.
import { cutLargest, keptShareOf } from '../model/outliers.js';

const MAX_BINS = 2 ** 16;
const BINS_PER_CLUSTER = 256;
/** Bins to each doubling of the distance, when there are first too many distances to keep. */
const FIRST_FINENESS = 4096;

interface Bin {
  /** The mean of those in the bin. */
  distance: number;
  mass: number;
}

interface Trimmed {
  readonly weights: number[];
  readonly costs: number[];
  readonly outlierWeight: number;
}

/**
 * Which distances are the farthest is known only at the end. So each is kept, and once they are
 * too many, close ones share a bin. Only the bins at the cut then add an error, of their width.
 */
export class TrimmedCosts {
  private bins: Map<number, Bin>[];
  private count = 0;
  private fineness = Infinity;

  constructor(
    k: number,
    private readonly share: number,
  ) {
    this.bins = Array.from({ length: k }, () => new Map<number, Bin>());
  }

  add(cluster: number, distance: number, mass: number): void {
    if (mass > 0) this.put(cluster, distance, mass);
    while (this.count > MAX_BINS + BINS_PER_CLUSTER * this.bins.length) this.coarsen();
  }

  result(): Trimmed {
    const clusters = this.bins.map((bins) => [...bins.values()]);
    const all = clusters.flat();
    const masses = all.map(({ mass }) => mass);
    const outlierWeight = this.share * masses.reduce((sum, mass) => sum + mass, 0);
    const distances = all.map(({ distance }) => distance);
    const cut = cutLargest(distances, masses, outlierWeight);
    const kept = ({ distance, mass }: Bin): number => mass * keptShareOf(distance, cut);
    const sums = (term: (bin: Bin) => number): number[] =>
      clusters.map((bins) => bins.reduce((sum, bin) => sum + term(bin), 0));
    const costs = sums((bin) => kept(bin) * bin.distance);
    return { weights: sums(kept), costs, outlierWeight };
  }

  private put(cluster: number, distance: number, mass: number): void {
    const { fineness } = this;
    const key = fineness < Infinity ? Math.floor(Math.log2(distance) * fineness) : distance;
    const bin = this.bins[cluster].get(key);
    if (bin) bin.distance += (distance - bin.distance) * (mass / (bin.mass += mass));
    else {
      this.bins[cluster].set(key, { distance, mass });
      this.count++;
    }
  }

  private coarsen(): void {
    const finer = this.bins;
    this.fineness = Math.min(FIRST_FINENESS, this.fineness / 2);
    this.bins = finer.map(() => new Map<number, Bin>());
    this.count = 0;
    finer.forEach((bins, cluster) =>
      bins.forEach(({ distance, mass }) => this.put(cluster, distance, mass)),
    );
  }
}
