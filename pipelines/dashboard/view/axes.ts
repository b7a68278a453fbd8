// Projects nodes and centers onto the axes that a page offers: columns and principal components.

import { largestOf } from '../../../lib/model/extremes.js';
import type { UncertainNode } from '../../../lib/model/node.js';
import type { Space } from '../../../lib/model/space.js';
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

const LONGITUDE = 1;

/** One projection a column. Longitudes run on past 180° where the data crosses the date line. */
export function columnProjections(
  dots: readonly Dot[],
  centers: Centers,
  { geo }: Space,
): Projection[] {
  const columns = centers[0].map((_, column): Projection => ({
    positions: new Float64Array(dots.length),
    spreads: new Float64Array(dots.length),
    centers: centers.map((center) => center[column]),
  }));
  // Node by node, which reads each one's memory once.
  dots.forEach(({ node, median }, at) => {
    const { coordinates, probabilities, dimension, totalProbability } = node;
    for (let column = 0; column < dimension; column++) {
      const wraps = geo && column === LONGITUDE;
      let sum = 0;
      for (let row = 0; row < probabilities.length; row++) {
        const offset = coordinates[row * dimension + column] - median[column];
        sum += probabilities[row] * Math.abs(wraps ? eastOf(-180, offset) : offset);
      }
      columns[column].positions[at] = median[column];
      columns[column].spreads[at] = sum / totalProbability;
    }
  });
  return geo ? columns.with(LONGITUDE, unwrapped(columns[LONGITUDE])) : columns;
}

function unwrapped({ positions, spreads, centers }: Projection): Projection {
  const seam = mapSeam([...positions, ...centers]);
  const place = (longitude: number): number => eastOf(seam, longitude);
  return { positions: positions.map(place), spreads, centers: centers.map(place) };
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
  const size = largestOf(centered.flatMap(extentOf).map(Math.abs));

  const shrunk = centered.map((column) => column.map((value) => value / (size || 1)));
  return principalComponents(shrunk, weights, 2, earlier).map((component) => {
    const parts = component.direction.map((part, column) => part * factors[column]);

    return {
      ...component,
      positions: project(centered, component.direction),
      spreads: Float64Array.from(dots, (dot) => spreadAlong(parts, dot)),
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

export function extentOf(values: ArrayLike<number>): [low: number, high: number] {
  let low = Infinity;
  let high = -Infinity;
  for (let at = 0; at < values.length; at++) {
    if (values[at] < low) low = values[at];
    if (values[at] > high) high = values[at];
  }
  return [low, high];
}

function spreadAlong(direction: Float64Array, { node, median }: Dot): number {
  const { coordinates, probabilities, dimension, totalProbability } = node;
  let sum = 0;
  for (let row = 0; row < probabilities.length; row++) {
    let offset = 0;
    for (let column = 0; column < dimension; column++) {
      offset += direction[column] * (coordinates[row * dimension + column] - median[column]);
    }
    sum += probabilities[row] * Math.abs(offset);
  }
  return sum / totalProbability;
}
