// A few fixed points that stand for the standard normal distribution, in any number of columns.

import { createRandom, type Random } from './random.js';

/** Each point has its mirror image. Fewer pairs would miss an expected distance by over 3%. */
const pairsFor = (dimension: number): number => (dimension === 1 ? 6 : dimension === 2 ? 12 : 16);
/** Further columns repeat these, which leaves the angles between the points as they are. */
const DISTINCT_COLUMNS = 128;
/** The first columns get more, since they serve where a few deviations outweigh the rest. */
const trialsFor = (column: number): number => 200 + Math.floor(4000 / (column + 1));
const STEP = 2 ** -12;

const samples = new Map<number, Float64Array>();

/**
 * Equally likely rows, each followed by its mirror image. Every column has the same values, which
 * stand for equal slices of the bell curve. Any number of leading columns is a good sample too.
 */
export function normalSample(dimension: number): Float64Array {
  const known = samples.get(dimension);
  if (known) return known;
  const pairs = pairsFor(dimension);
  const columns = spreadColumns(sliceMeans(pairs), Math.min(dimension, DISTINCT_COLUMNS));
  const sample = new Float64Array(2 * pairs * dimension);
  let lengths = 0;
  for (let pair = 0; pair < pairs; pair++) {
    let squares = 0;
    for (let axis = 0; axis < dimension; axis++) {
      const value = columns[axis % DISTINCT_COLUMNS][pair];
      sample[2 * pair * dimension + axis] = value;
      sample[(2 * pair + 1) * dimension + axis] = -value;
      squares += value * value;
    }
    lengths += Math.sqrt(squares);
  }
  // This makes the expected distance from the middle exact.
  const stretch = meanLength(dimension) / (lengths / pairs);
  const stretched = sample.map((value) => value * stretch);
  samples.set(dimension, stretched);
  return stretched;
}

/** The mean of each of `count` equally likely slices of the bell curve's right half. */
function sliceMeans(count: number): number[] {
  const [masses, moments] = [new Float64Array(count), new Float64Array(count)];
  for (let x = STEP / 2, below = 0; x < 7; x += STEP) {
    const mass = STEP * Math.sqrt(2 / Math.PI) * Math.exp((-x * x) / 2);
    const slice = Math.min(count - 1, Math.floor(count * (below + mass / 2)));
    masses[slice] += mass;
    moments[slice] += mass * x;
    below += mass;
  }
  return Array.from(moments, (moment, slice) => moment / masses[slice]);
}

/** The expected length of a standard normal vector. */
function meanLength(dimension: number): number {
  let length = Math.sqrt(2 / Math.PI);
  for (let below = 1; below < dimension; below++) length = below / length;
  return length;
}

/** Gives each column in turn the order and signs of `values` that suit the columns before it. */
function spreadColumns(values: readonly number[], count: number): number[][] {
  const random = createRandom(1);
  const size = values.length;
  const products = new Float64Array(size * size);
  return Array.from({ length: count }, (_, index) => {
    const column = [...values];
    if (index > 0) improve(column, products, index, random);
    for (let at = 0; at < products.length; at++) {
      products[at] += column[Math.floor(at / size)] * column[at % size];
    }
    return column;
  });
}

/**
 * Swaps and negates values while that lowers the energy distance to the normal distribution.
 * `products` has the dot products of the points in the `before` earlier columns.
 */
function improve(column: number[], products: Float64Array, before: number, random: Random): void {
  const size = column.length;
  const squareOf = (point: number): number => products[point * (size + 1)] + column[point] ** 2;
  /** The terms of the energy distance in which two points have a part. */
  const energyOf = (one: number, other: number): number => {
    let energy = 0;
    for (const point of one === other ? [one] : [one, other]) {
      const square = squareOf(point);
      energy += 2 * size * distanceToNormal(square, before + 1);
      for (let to = 0; to < size; to++) {
        const sum = square + squareOf(to);
        const cross = 2 * (products[point * size + to] + column[point] * column[to]);
        const apart = Math.sqrt(Math.max(0, sum - cross)) + Math.sqrt(Math.max(0, sum + cross));
        energy -= to === one || to === other ? apart / 2 : apart;
      }
    }
    return energy;
  };
  const [anyPoint, anySign] = [() => Math.floor(random() * size), () => (random() < 0.5 ? -1 : 1)];
  for (let trial = trialsFor(before); trial > 0; trial--) {
    const [one, other] = [anyPoint(), anyPoint()];
    const [first, second, energy] = [column[one], column[other], energyOf(one, other)];
    [column[one], column[other]] = [anySign() * second, anySign() * first];
    if (energyOf(one, other) >= energy) [column[one], column[other]] = [first, second];
  }
}

/** From a point of this squared length, by the first two moments of the squared distance. */
function distanceToNormal(square: number, dimension: number): number {
  const mean = dimension + square;
  return Math.sqrt(mean) * (1 - (dimension + 2 * square) / (4 * mean * mean));
}
