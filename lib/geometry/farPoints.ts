// Tells glitches from the bulk of the data, by measures that they cannot move.
import { massOf, type UncertainNode } from '../model/node.js';
import { limitWithout } from '../model/outliers.js';
import { WeightedDraw } from '../model/random.js';
import type { Frame } from './frame.js';
import type { NodeTable } from './nodeTable.js';
import { sketchNodes } from './sketch.js';

/** Glitches are told apart as long as they have less than this share of the mass. */
export const MAX_FAR_SHARE = 0.1;

const CANDIDATES = 9;
/** A far point lies this many times as far out as the bulk reaches. */
const FAR_FACTOR = 16;

/** Evenly spaced by mass. */
function candidatesAmong(masses: Float64Array): number[] {
  const byMass = new WeightedDraw(masses);
  return Array.from({ length: CANDIDATES }, (_, at) => byMass.at((at + 0.5) / CANDIDATES));
}

/** The address of the candidate that has most of the others closest to it. */
function mostCentral(points: NodeTable, candidates: readonly number[]): number {
  const rows = candidates.map((node) => points.meanOf(node));
  const reaches = rows.map(
    (row) =>
      Float64Array.from(rows, (other) => points.straightDistance(row, other)).sort()[
        CANDIDATES >> 1
      ],
  );
  return rows[reaches.indexOf(Math.min(...reaches))];
}

/** The mean of a node in the bulk of the data, in the coordinates of the frame. */
export function centralPoint(nodes: readonly UncertainNode[], frame: Frame): Float64Array {
  const candidates = candidatesAmong(Float64Array.from(nodes, massOf));
  const sketches = sketchNodes(
    candidates.map((node) => nodes[node]),
    frame,
  );
  const row = mostCentral(sketches, [...candidates.keys()]);
  const point = sketches.numbers.slice(row, row + frame.dimension);
  sketches.release();
  return point;
}

/** The distance past which a point is far, if the bulk is all but this share of the mass. */
export function farLimit(share: number, distances: Float64Array, masses: Float64Array): number {
  return FAR_FACTOR * limitWithout(share, distances, masses) || Infinity;
}

/** The points of a table in two lists, or undefined if none is far. */
export function splitFar(
  points: NodeTable,
  share: number,
): { bulk: number[]; far: number[] } | undefined {
  const { numbers, count, everyMass: masses } = points;
  const center = mostCentral(points, candidatesAmong(masses));
  const out = points.workspace.allotNumbers(count);
  points.kernels.straightDistances(points.rows, count, center, out);
  const distances = numbers.subarray(out, out + count);
  if (!mayHaveFar(share, distances, masses)) return undefined;
  const limit = farLimit(share, distances, masses);
  const lists = { bulk: [] as number[], far: [] as number[] };
  distances.forEach((distance, node) => (distance > limit ? lists.far : lists.bulk).push(node));
  return lists.far.length > 0 ? lists : undefined;
}

/** Spares ordinary data the selection. */
function mayHaveFar(share: number, distances: Float64Array, masses: Float64Array): boolean {
  let farthest = 0;
  for (let node = 0; node < distances.length; node++) {
    if (distances[node] > farthest) farthest = distances[node];
  }
  let excess = 0;
  for (let node = 0; node < distances.length; node++) {
    excess += masses[node] * (Number(FAR_FACTOR * distances[node] >= farthest) - share);
  }
  return excess <= 0;
}
