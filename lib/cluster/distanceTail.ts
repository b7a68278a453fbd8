// Extends a cluster's distances past the few that were seen far out.
//
// The excess over a threshold is taken to be exponential after a power transform. The power 0 gives
// a Pareto tail, 1 an exponential one, and about 1.5 a normal one. All powers and scales are
// averaged by how well they fit, so that few nodes give a wide tail, and not a wrong one.

const POWERS = [0.01, 0.33, 0.67, 1, 1.33, 1.67, 2, 2.5, 3, 4.5, 7, 11];
const [USUAL_POWER, POWER_DEVIATION] = [1.3, 0.8];
/** High powers are for data with an edge. None is taken to be rarer than this power of e. */
const LEAST_PRIOR = -5;
/** The other clusters together say as much about the power as this many nodes of one's own. */
const MAX_BORROWED_NODES = 150;

export class DistanceTail {
  /** The effective sample size: so many nodes of equal mass would give the same precision. */
  private readonly count: number;
  /** Excesses are divided by this before the transform. */
  private readonly unit: number;
  /** For each power: the sum of the transformed excesses, and the logarithm of the likelihood. */
  private readonly sums: number[];
  private readonly fits: number[];
  private beliefs: number[] = [];

  /** The distances, at least one, lie beyond the threshold. */
  constructor(
    readonly threshold: number,
    distances: readonly number[],
    masses: readonly number[],
  ) {
    const mass = masses.reduce((sum, own) => sum + own);
    const shares = masses.map((own) => own / mass);
    const count = (this.count = 1 / dot(shares, shares));
    const excesses = distances.map((distance) => distance - threshold);
    this.unit = Math.min(2 * dot(shares, excesses), threshold || Infinity);
    const logs = distances.map((distance) => this.logOf(distance));
    const meanLog = dot(shares, logs);
    this.sums = POWERS.map((power) => {
      let mean = 0;
      for (let at = 0; at < logs.length; at++) mean += shares[at] * Math.expm1(power * logs[at]);
      return count * mean;
    });
    this.fits = POWERS.map(
      (power, at) => count * (power * meanLog - Math.log(this.sums[at] / power)),
    );
  }

  /** Weighs the powers of each tail. Clusters of one data set tend to have tails of one kind. */
  static weigh(tails: readonly DistanceTail[]): void {
    const count = tails.reduce((sum, tail) => sum + tail.count, 0);
    const fits = POWERS.map((_, at) => tails.reduce((sum, tail) => sum + tail.fits[at], 0));
    for (const tail of tails) {
      const trust = MAX_BORROWED_NODES / (MAX_BORROWED_NODES + count - tail.count);
      const logs = tail.fits.map((own, at) => own + trust * (fits[at] - own) + priorOf(POWERS[at]));
      const best = Math.max(...logs);
      const beliefs = logs.map((log) => Math.exp(log - best));
      const total = beliefs.reduce((sum, belief) => sum + belief);
      tail.beliefs = beliefs.map((belief) => belief / total);
    }
  }

  /** Of new nodes beyond the threshold, the share that lie beyond this distance. */
  shareBeyond(distance: number): number {
    const log = this.logOf(distance);
    let share = 0;
    for (let at = 0; at < POWERS.length; at++) {
      share += this.beliefs[at] * (1 + Math.expm1(POWERS[at] * log) / this.sums[at]) ** -this.count;
    }
    return share;
  }

  private logOf(distance: number): number {
    return Math.log1p((distance - this.threshold) / this.unit);
  }
}

function priorOf(power: number): number {
  return Math.max(LEAST_PRIOR, -(((power - USUAL_POWER) / POWER_DEVIATION) ** 2) / 2);
}

function dot(a: readonly number[], b: readonly number[]): number {
  let sum = 0;
  for (let at = 0; at < a.length; at++) sum += a[at] * b[at];
  return sum;
}
