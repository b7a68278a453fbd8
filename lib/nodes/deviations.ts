// Lets each reading of a node stand for a normal distribution around its value.

import { EARTH_RADIUS, RADIANS } from '../model/globe.js';
import type { Batch } from '../model/batch.js';
import { MAX_REALIZATIONS } from '../model/limits.js';
import { buildNode, type UncertainNode } from '../model/node.js';
import { normalSample } from '../model/normalSample.js';
import { option } from '../model/optionNames.js';
import { sigmaColumns, type Sigma } from '../model/sigma.js';

/** The readings of a node that would hold more numbers share the sample's rows among them. */
const MAX_NODE_NUMBERS = 2 ** 22;

/** Finds each row's deviations. A row's own come before the numbers of `sigma`. */
export class Deviations {
  private readonly entries: readonly (number | string)[];
  private readonly named: number;

  constructor(sigma: Sigma = 0) {
    this.entries = [sigma].flat();
    this.named = sigmaColumns(sigma)?.length ?? 0;
  }

  /** One for each coordinate, or why there are none. */
  at({ dimension, sigmas }: Batch, row: number): readonly number[] | string {
    const { entries, named } = this;
    const own = sigmas?.map((column) => column[row]);
    if (named > 0 && !own) return `it lacks the column that ${option('sigma')} names`;
    let stated = own ?? (entries as number[]);
    if (own && named > 0 && named < entries.length) {
      const merged = entries.map((one) =>
        typeof one === 'number' ? one : (own.shift() as number),
      );
      stated = [...merged, ...own];
    }
    if (stated.length === dimension) return stated;
    if (stated.length === 1) return new Array<number>(dimension).fill(stated[0]);
    const coordinates =
      dimension === 1
        ? 'the only coordinate'
        : `all coordinates, or one for each of the ${dimension}`;
    return `${option('sigma')} needs one deviation for ${coordinates}, got ${stated.length}`;
  }
}

/**
 * The node with each realization spread out. `deviations` has one for each of the node's
 * coordinates, or just one row for all. On the globe they are meters north and east.
 */
export function spreadOut(
  node: UncertainNode,
  deviations: readonly number[],
  geo = false,
): UncertainNode {
  const { dimension, coordinates } = node;
  const sample = normalSample(dimension);
  const sampleRows = sample.length / dimension;
  const room = Math.min(MAX_REALIZATIONS, MAX_NODE_NUMBERS / dimension) / node.probabilities.length;
  const most = Math.max(1, Math.min(sampleRows, Math.floor(room)));
  const values: number[] = [];
  const probabilities: number[] = [];
  let turn = 0;
  node.probabilities.forEach((probability, reading) => {
    const start = reading * dimension;
    const from = start % deviations.length;
    const own = deviations.slice(from, from + dimension);
    const count = own.some((deviation) => deviation > 0) ? most : 1;
    const ranks = ranksOf(own);
    for (let made = 0; made < count; made++) {
      const row = (turn++ % sampleRows) * dimension;
      const offset = (axis: number): number => own[axis] * sample[row + ranks[axis]];
      if (geo)
        values.push(...moved(coordinates[start], coordinates[start + 1], offset(0), offset(1)));
      else
        for (let axis = 0; axis < dimension; axis++)
          values.push(coordinates[start + axis] + offset(axis));
      probabilities.push(probability / count);
    }
  });
  const { length } = probabilities;
  const isUniform =
    node.totalProbability === 1 && probabilities.every((one) => one === probabilities[0]);
  return buildNode(values, length, dimension, {
    ...node,
    probabilities: isUniform ? undefined : probabilities,
  });
}

/** The largest deviation gets the sample's first column. */
function ranksOf(deviations: readonly number[]): number[] {
  const ranks = [...deviations.keys()];
  const order = ranks.toSorted((one, other) => deviations[other] - deviations[one]);
  order.forEach((axis, rank) => (ranks[axis] = rank));
  return ranks;
}

/** The place at the end of a great circle's arc, which may cross a pole or the date line. */
function moved(latitude: number, longitude: number, north: number, east: number): number[] {
  const length = Math.hypot(north, east);
  if (length === 0) return [latitude, longitude];
  const [ahead, aside] = [
    Math.cos(length / EARTH_RADIUS),
    Math.sin(length / EARTH_RADIUS) / length,
  ];
  const [sine, cosine] = [Math.sin(latitude * RADIANS), Math.cos(latitude * RADIANS)];
  const x = ahead * cosine - aside * north * sine;
  const y = aside * east;
  const z = ahead * sine + aside * north * cosine;
  const turned = longitude + Math.atan2(y, x) / RADIANS;
  return [Math.atan2(z, Math.hypot(x, y)) / RADIANS, turned - 360 * Math.round(turned / 360)];
}
