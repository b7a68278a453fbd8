// A cluster's mean distance without its glitches, against which nodes are scored.

/** A distance is left out if it lies `SPARE_OCTAVES` powers of two above this share of the mass. */
const BULK = 0.9;
const SPARE_OCTAVES = 3;
/** Sums in another order differ by less. */
const ROUNDING = 1e-9;
const bits = new DataView(new ArrayBuffer(8));

/** Adds distances up by their power of two, so its memory does not grow with their number. */
export class TypicalDistance {
  /** Rising. */
  private readonly octaves: { octave: number; mass: number; cost: number }[] = [];
  private massAtCenter = 0;
  private massElsewhere = 0;

  add(distance: number, mass: number): void {
    if (distance === 0 || mass === 0) return void (this.massAtCenter += mass);
    const { octaves } = this;
    // The exponent's bits are several times as fast as a logarithm.
    bits.setFloat64(0, distance);
    const octave = bits.getUint16(0) >> 4;
    let at = octaves.length;
    while (at > 0 && octaves[at - 1].octave >= octave) at--;
    if (octaves[at]?.octave !== octave) octaves.splice(at, 0, { octave, mass: 0, cost: 0 });
    octaves[at].mass += mass;
    octaves[at].cost += mass * distance;
    this.massElsewhere += mass;
  }

  get value(): number {
    let mass = 0;
    let cost = 0;
    let last = Infinity;
    for (const entry of this.octaves) {
      if (entry.octave > last) break;
      mass += entry.mass;
      cost += entry.cost;
      if (mass >= BULK * this.massElsewhere) last = Math.min(last, entry.octave + SPARE_OCTAVES);
    }
    return cost && cost / (mass + this.massAtCenter);
  }
}

/** The field of a clustering, which is left out where it would only repeat costs over weights. */
export function typicalField(
  typicalDistances: number[],
  costs: readonly number[],
  weights: readonly number[],
): { typicalDistances?: number[] } {
  const isNews = typicalDistances.some(
    (typical, cluster) =>
      Math.abs(typical * weights[cluster] - costs[cluster]) > ROUNDING * costs[cluster],
  );
  return isNews ? { typicalDistances } : {};
}
