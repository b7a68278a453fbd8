// Makes each cluster's pValue curve from the distances of its nodes.
import { DistanceTail } from './distanceTail.js';
import type { Placement } from './placement.js';

/** Distinct distances, rising, with the mass at each. */
interface Sample {
  readonly distances: number[];
  readonly masses: number[];
  /** The nodes that it was made of. */
  readonly count: number;
  /** New nodes have not pulled the center, and so lie this many times as far. */
  readonly stretch: number;
}

/** A cluster with fewer nodes takes the curve of all clusters together. */
const LEAST_NODES = 5;
/** Distances that differ by less than this share of themselves count as one. */
const TIE = 1e-6;
/** A node that has faded to less of its cluster's mass is left out, so that no product vanishes. */
const LEAST_SHARE = 1e-100;

/** Past a gap, this share of a cluster may be glitches; past a gap of `WILD_GAP`, the larger one. */
const [GLITCH_SHARE, WILD_SHARE] = [0.05, 0.15];
const WILD_GAP = Math.log(4);
/** A gap is measured by the mean excess of the distances just before it, at most so many. */
const [LEAST_BEFORE_GAP, MAX_BEFORE_GAP] = [4, 32];
/** In that measure, a gap is this wide; with few nodes past it, chance needs more to be ruled out. */
const [LEAST_GAP, GAP_BEFORE_ONE] = [3, 9];

/**
 * With this many nodes beyond a distance, their count and the fitted tail have an equal say.
 * The fit never moves the count by more than its standard error.
 */
const EVEN_SAY = 15;
/** A curve has a pair each time that its pValue has fallen by the step or to the ratio. */
const [STEP, RATIO] = [0.15, 0.4];
const LEAST_LISTED = 1e-6;

/** `outliers` is the share of the nodes that the user expects to hold a glitch. */
export function fitCurves(placement: Placement, k: number, outliers: number): number[][][] {
  const order = risingOrder(placement.distances);
  const ordinary = (labels: Int32Array, count: number): Sample[] =>
    samplesOf(order, { ...placement, labels }, count).map((all) => withoutGlitches(all, outliers));
  const samples = ordinary(placement.labels, k);
  const isTelling = ({ count, distances }: Sample): boolean =>
    count >= LEAST_NODES && distances[distances.length - 1] > 0;
  const pooled = samples.every(isTelling)
    ? undefined
    : ordinary(new Int32Array(order.length), 1)[0];
  const tails = new Map<Sample, DistanceTail>();
  for (const sample of samples.filter(isTelling)) tails.set(sample, tailOf(sample));
  if (pooled?.distances.at(-1)) tails.set(pooled, tailOf(pooled));
  DistanceTail.weigh([...tails.values()]);
  const curves = new Map([...tails].map(([sample, tail]) => [sample, curveOf(sample, tail)]));
  const common = (pooled && curves.get(pooled)) ?? noWidthCurve(placement.labels.length);
  return samples.map((sample) => curves.get(sample) ?? common.map((pair) => [...pair]));
}

/**
 * The indexes by rising distance, but for differences below `TIE`. Each index takes the place of
 * its distance's last 32 bits, since sorting plain numbers is many times faster than comparing.
 */
function risingOrder(distances: Float64Array): Uint32Array {
  const keys = distances.slice();
  const halves = new Uint32Array(keys.buffer);
  const order = new Uint32Array(keys.length);
  for (let at = 0; at < keys.length; at++) halves[2 * at] = at;
  keys.sort();
  for (let at = 0; at < keys.length; at++) order[at] = halves[2 * at];
  return order;
}

function samplesOf(order: Uint32Array, placement: Placement, k: number): Sample[] {
  const { labels, distances, masses, flattery } = placement;
  const samples = Array.from({ length: k }, () => ({
    distances: [] as number[],
    masses: [] as number[],
  }));
  const counts = new Int32Array(k);
  const [totals, costs, flattered, reaches] = Array.from({ length: 4 }, () => new Float64Array(k));
  for (let node = 0; node < labels.length; node++) totals[labels[node]] += masses[node];
  reaches.fill(-1);
  for (let at = 0; at < order.length; at++) {
    const node = order[at];
    const cluster = labels[node];
    const distance = distances[node];
    const share = masses[node] / totals[cluster];
    if (share < LEAST_SHARE) continue;
    const sample = samples[cluster];
    counts[cluster]++;
    costs[cluster] += share * distance;
    flattered[cluster] += share * flattery[node];
    if (distance > reaches[cluster]) {
      reaches[cluster] = distance * (1 + TIE);
      sample.distances.push(distance);
      sample.masses.push(share);
    } else sample.masses[sample.masses.length - 1] += share;
  }
  return samples.map((sample, at) => ({
    ...sample,
    count: counts[at],
    stretch: 1 + (flattered[at] / costs[at] || 0),
  }));
}

/** Cuts the sample at the first gap that even a Pareto tail would hardly leave. */
function withoutGlitches(sample: Sample, outliers: number): Sample {
  const { distances, masses } = sample;
  const { length } = distances;
  const most = Math.max(WILD_SHARE, outliers);
  let [at, beyond] = [length, 0];
  while (at > 1 && beyond + masses[at - 1] <= most) beyond += masses[--at];
  for (; at < length; beyond -= masses[at++]) {
    const first = Math.max(at - 1 - MAX_BEFORE_GAP, at >> 1);
    if (at - 1 - first < LEAST_BEFORE_GAP) continue;
    const gap = Math.log(distances[at] / distances[at - 1]);
    if (beyond > Math.max(GLITCH_SHARE, outliers) && gap < WILD_GAP) continue;
    // Most gaps are far too small to be worth measuring.
    if (MAX_BEFORE_GAP * gap < Math.log(distances[at - 1] / distances[first])) continue;
    let [mass, excess] = [0, 0];
    for (let before = first + 1; before < at; before++) {
      mass += masses[before];
      excess += masses[before] * Math.log(distances[before] / distances[first]);
    }
    const needed = Math.max(LEAST_GAP, GAP_BEFORE_ONE / (length - at));
    if (gap * mass < (beyond <= outliers ? needed / 2 : needed) * excess) continue;
    return { ...sample, distances: distances.slice(0, at), masses: masses.slice(0, at) };
  }
  return sample;
}

function tailStart(length: number): number {
  return Math.floor(Math.max(length / 2, length - 3 * Math.sqrt(length)));
}

function tailOf({ distances, masses }: Sample): DistanceTail {
  const from = tailStart(distances.length);
  return new DistanceTail(distances[from - 1] ?? 0, distances.slice(from), masses.slice(from));
}

function curveOf({ distances, masses, count, stretch }: Sample, tail: DistanceTail): number[][] {
  const { length } = distances;
  const beyond = new Float64Array(length + 1);
  for (let at = length - 1; at >= 0; at--) beyond[at] = beyond[at + 1] + masses[at];
  // A new node is one more among those that were seen.
  const whole = beyond[0] * (1 + 1 / count);
  const firstInTail = tailStart(length);
  const inTail = (beyond[firstInTail] + beyond[0] / count / 2) / whole;
  const curve: number[][] = [];
  let [reached, level, due] = [0, 1, 1 - STEP];
  const list = (distance: number, pValue: number): void => {
    reached = distance;
    // Rounded up, so that nodes at this very distance do not fall beyond it.
    const listed = Number((distance * stretch * (1 + TIE)).toPrecision(8));
    curve.push([listed, (level = Number(pValue.toPrecision(3)))]);
    due = Math.max(level - STEP, level * RATIO);
  };
  let lean = 1;
  for (let at = 0; at < length; at++) {
    const counted = beyond[at] / whole;
    const isEdge = at === 0 || at === length - 1 || masses[at] > STEP * beyond[at];
    if (!(isEdge || counted <= due) || distances[at] === 0) continue;
    let pValue = counted;
    if (at >= firstInTail) {
      const fitted = inTail * tail.shareBeyond(distances[at]);
      const nodes = ((length - at) * count) / length;
      const miss = Math.log(counted / fitted);
      const byChance = Math.min(
        Math.abs(miss) * (EVEN_SAY / (nodes + EVEN_SAY)),
        1 / Math.sqrt(nodes),
      );
      lean = Math.exp(miss - Math.sign(miss) * byChance);
      pValue = lean * fitted;
    }
    if (pValue < 0.7 * level || (pValue < level && (at === 0 || counted <= due)))
      list(distances[at], pValue);
  }
  let excess = distances[length - 1] - tail.threshold;
  for (let steps = 0; steps < 40 && level > LEAST_LISTED; steps++) {
    const distance = tail.threshold + (excess *= 1.3);
    const pValue = lean * inTail * tail.shareBeyond(distance);
    if (pValue > 0 && pValue < level * RATIO && distance > reached * (1 + TIE))
      list(distance, pValue);
  }
  return curve;
}

/** The curve where every node lay on its center, so that any distance is unusual. */
function noWidthCurve(count: number): number[][] {
  return [[1e-9, 1 / (count + 1)]];
}
