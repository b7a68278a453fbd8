import type { UncertainNode } from '../node.js';
import type { Space } from '../table/space.js';
import { eastOf, mapSeam } from './longitudes.js';
import { dot, principalComponents, project, type Component } from './principalComponents.js';

/** A node as it is drawn: at its 1-median. */
export interface Dot {
  readonly node: UncertainNode;
  readonly median: readonly number[];
  readonly mass: number;
}

/** Dots and centers along one direction. */
export interface Projection {
  readonly positions: Float64Array;
  /** How far each node's realizations lie from its 1-median along this direction, on average. */
  readonly spreads: Float64Array;
  readonly centers: number[];
}

type Centers = readonly (readonly number[])[];

/** One projection a column. Longitudes run on past 180° where the data crosses the date line. */
export function columnProjections(
  dots: readonly Dot[],
  centers: Centers,
  { geo }: Space,
): Projection[] {
  const points = [...dots.map(({ median }) => median), ...centers];
  return centers[0].map((_, column) => {
    const wraps = geo && column === 1;
    const seam = wraps ? mapSeam(points.map((point) => point[column])) : 0;
    const place = (point: readonly number[]): number =>
      wraps ? eastOf(seam, point[column]) : point[column];
    const positions = new Float64Array(dots.length);
    const spreads = new Float64Array(dots.length);
    dots.forEach(({ node, median }, at) => {
      positions[at] = place(median);
      spreads[at] = meanSize(node, (row) => {
        const offset = node.coordinates[row + column] - median[column];
        return wraps ? eastOf(-180, offset) : offset;
      });
    });
    return { positions, spreads, centers: centers.map(place) };
  });
}

/** The two leading principal components of the dots, in the space that distances are taken in. */
export function componentProjections(
  dots: readonly Dot[],
  columns: readonly Projection[],
  { scale }: Space,
  earlier?: readonly Float64Array[],
): (Projection & Component)[] {
  const total = dots.reduce((sum, { mass }) => sum + mass, 0);
  const weights = Float64Array.from(dots, ({ mass }) => mass / total);
  const factors = columns.map((_, column) => scale?.[column] ?? 1);
  const means = columns.map(({ positions }) => dot(positions, weights));
  const centered = columns.map(({ positions }, column) =>
    positions.map((value) => (value - means[column]) * factors[column]),
  );
  // At a size near 1, squares neither overflow nor vanish.
  let size = 0;
  for (const column of centered) for (const value of column) size = Math.max(size, Math.abs(value));
  const shrunk = centered.map((column) => column.map((value) => value / (size || 1)));
  return principalComponents(shrunk, weights, 2, earlier).map((component) => {
    const parts = component.direction.map((part, column) => part * factors[column]);
    const spreadOf = ({ node, median }: Dot): number =>
      meanSize(node, (row) => {
        let offset = 0;
        for (let column = 0; column < parts.length; column++) {
          offset += parts[column] * (node.coordinates[row + column] - median[column]);
        }
        return offset;
      });
    return {
      ...component,
      positions: project(centered, component.direction),
      spreads: Float64Array.from(dots, spreadOf),
      centers: columns[0].centers.map((_, center) =>
        parts.reduce((sum, part, at) => sum + part * (columns[at].centers[center] - means[at]), 0),
      ),
    };
  });
}

const DENSITY_BINS = 120;
const SMOOTHING = [1, 4, 6, 4, 1];
const GOLDEN_RATIO = (1 + Math.sqrt(5)) / 2;

/** A second direction for data with one column: it piles the dots up to the shape of a histogram. */
export function densityProjection(dots: readonly Dot[], column: Projection): Projection {
  const [low, high] = extentOf(column.positions);
  const binOf = (value: number): number =>
    Math.round(((value - low) / (high - low || 1)) * DENSITY_BINS);
  const heights = new Float64Array(DENSITY_BINS + SMOOTHING.length);
  column.positions.forEach((value, at) =>
    SMOOTHING.forEach((part, shift) => (heights[binOf(value) + shift] += part * dots[at].mass)),
  );
  const highest = Math.max(...heights);
  const middle = SMOOTHING.length >> 1;
  return {
    positions: column.positions.map(
      (value, at) => ((at * GOLDEN_RATIO) % 1) * (heights[binOf(value) + middle] / highest),
    ),
    spreads: new Float64Array(dots.length),
    centers: column.centers.map(() => 0),
  };
}

export function extentOf(values: Iterable<number>): [low: number, high: number] {
  let low = Infinity;
  let high = -Infinity;
  for (const value of values) {
    if (value < low) low = value;
    if (value > high) high = value;
  }
  return [low, high];
}

/** The expected size of an offset. `row` is where a realization starts in the coordinates. */
function meanSize(node: UncertainNode, offset: (row: number) => number): number {
  const { probabilities, dimension, totalProbability } = node;
  if (probabilities.length === 1) return 0;
  let sum = 0;
  for (let at = 0; at < probabilities.length; at++) {
    sum += probabilities[at] * Math.abs(offset(at * dimension));
  }
  return sum / totalProbability;
}
