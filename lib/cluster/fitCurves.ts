// Makes each cluster's pValue curve from the distances of its nodes.
import { DistanceTail } from './distanceTail.js';
import type { Placement } from './placement.js';

/** Distinct distances, rising, with the mass at each. */
interface Sample {
  readonly distances: number[];
  readonly masses: number[];
  /** The nodes that it was made of. */
  readonly count: number;
}

/** A cluster with fewer nodes takes the curve of all clusters together. */
const LEAST_NODES = 5;
/** Distances that differ by less than this share of themselves count as one. */
const TIE = 1e-6;

/** Past a gap, this share of a cluster may be glitches; past a gap of `WILD_GAP`, the larger one. */
const [GLITCH_SHARE, WILD_SHARE] = [0.05, 0.15];
const WILD_GAP = Math.log(4);
/** A gap is measured by the mean excess of the distances just before it, at most so many. */
const [LEAST_BEFORE_GAP, MAX_BEFORE_GAP] = [4, 32];
/** In that measure, a gap is this wide; with few nodes past it, chance needs more to be ruled out. */
const [LEAST_GAP, GAP_BEFORE_ONE] = [3, 9];

/** With this many nodes beyond a distance, their count and the fitted tail have an equal say.
 * The fit never moves the count by more than its standard error. */
const EVEN_SAY = 15;
/** A curve has a pair each time that its pValue has fallen by the step or to the ratio. */
const [STEP, RATIO] = [0.15, 0.4];
const LEAST_LISTED = 1e-6;

/** `outliers` is the share of the nodes that the user expects to hold a glitch. */
export function fitCurves(placement: Placement, k: number, outliers: number): number[][][] {
  const members = Array.from({ length: k }, (): number[] => []);
  placement.labels.forEach((cluster, index) => members[cluster].push(index));
  const ordinary = (nodes: number[]): Sample =>
    withoutGlitches(sampleOf(nodes, placement), outliers);
  const samples = members.map(ordinary);
  const isTelling = ({ count, distances }: Sample): boolean =>
    count >= LEAST_NODES && distances[distances.length - 1] > 0;
  const pooled = samples.every(isTelling) ? undefined : ordinary(members.flat());
  const tails = new Map<Sample, DistanceTail>();
  for (const sample of samples.filter(isTelling)) tails.set(sample, tailOf(sample));
  if (pooled?.distances.at(-1)) tails.set(pooled, tailOf(pooled));
  DistanceTail.weigh([...tails.values()]);
  const curves = new Map([...tails].map(([sample, tail]) => [sample, curveOf(sample, tail)]));
  const common = (pooled && curves.get(pooled)) ?? noWidthCurve(placement.labels.length);
  return samples.map((sample) => curves.get(sample) ?? common.map((pair) => [...pair]));
}

/** The distances are stretched to those of new nodes, which have not pulled the center. */
function sampleOf(nodes: number[], placement: Placement): Sample {
  const { distances, masses, flattery } = placement;
  let [mass, cost, flattered] = [0, 0, 0];
  for (const node of nodes) {
    mass += masses[node];
    cost += masses[node] * distances[node];
    flattered += masses[node] * flattery[node];
  }
  const stretch = 1 + (flattered / cost || 0);
  const sample: Sample = { distances: [], masses: [], count: nodes.length };
  let last = -1;
  for (const node of nodes.sort((a, b) => distances[a] - distances[b])) {
    const share = masses[node] / mass;
    if (!(share > 1e-100)) continue;
    if (distances[node] <= last * (1 + TIE)) sample.masses[sample.masses.length - 1] += share;
    else {
      sample.distances.push(stretch * (last = distances[node]));
      sample.masses.push(share);
    }
  }
  return sample;
}

/** Cuts the sample at the first gap that even a Pareto tail would hardly leave. */
function withoutGlitches(sample: Sample, outliers: number): Sample {
  const { distances, masses } = sample;
  const { length } = distances;
  let beyond = 1;
  for (let at = 1; at < length; at++) {
    beyond -= masses[at - 1];
    if (beyond > Math.max(WILD_SHARE, outliers)) continue;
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

function tailOf({ distances, masses }: Sample): DistanceTail {
  const { length } = distances;
  const from = Math.floor(Math.max(length / 2, length - 3 * Math.sqrt(length)));
  return new DistanceTail(distances[from - 1] ?? 0, distances.slice(from), masses.slice(from));
}

function curveOf({ distances, masses, count }: Sample, tail: DistanceTail): number[][] {
  const { length } = distances;
  const beyond = new Float64Array(length + 1);
  for (let at = length - 1; at >= 0; at--) beyond[at] = beyond[at + 1] + masses[at];
  // A new node is one more among those that were seen.
  const whole = beyond[0] * (1 + 1 / count);
  const firstInTail = distances.findIndex((distance) => distance > tail.threshold);
  const inTail = (beyond[firstInTail] + beyond[0] / count / 2) / whole;
  const curve: number[][] = [];
  let [reached, level] = [0, 1];
  const list = (distance: number, pValue: number): void => {
    reached = Number((distance * (1 + TIE / 4)).toPrecision(8));
    curve.push([reached, (level = Number(pValue.toPrecision(3)))]);
  };
  const isDue = (pValue: number): boolean => pValue <= Math.max(level - STEP, level * RATIO);
  let lean = 1;
  for (let at = 0; at < length; at++) {
    const counted = beyond[at] / whole;
    const isEdge = at === 0 || at === length - 1 || masses[at] > STEP * beyond[at];
    if (distances[at] === 0 || !(isEdge || isDue(counted))) continue;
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
    if (pValue < 0.7 * level || (pValue < level && (at === 0 || isDue(counted))))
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

/** Where every node lay on its center, any distance is news. */
function noWidthCurve(count: number): number[][] {
  return [[1e-9, 1 / (count + 1)]];
}
