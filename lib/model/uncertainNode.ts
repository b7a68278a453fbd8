// Checks the nodes, and the parts of nodes, that come from users.

import { ArgumentCheck } from './arguments.js';
import { DataError, show, type Place } from './errors.js';
import { MAX_COORDINATE, MAX_REALIZATIONS, MAX_SAMPLE_MASS, MAX_WEIGHT } from './limits.js';
import {
  buildNode,
  massOf,
  PROBABILITY_ROUNDING,
  type NodeParts,
  type UncertainNode,
} from './node.js';

/** The options of `uncertainNode`. */
export interface UncertainNodeOptions {
  /** One for each point, summing to at most 1. Default: uniform. */
  readonly probabilities?: ArrayLike<number>;
  /** Default: 1. */
  readonly weight?: number;
  /** A device or node id, which `assign` hands back. */
  readonly key?: string;
  /** Event time in milliseconds, for forgetting by time. */
  readonly time?: number;
}

/**
 * Builds a checked node from a copy of its realizations.
 *
 * @example
 * uncertainNode([[0, 0], [3, 4]], { probabilities: [0.7, 0.2], weight: 2 });
 */
export function uncertainNode(
  points: readonly ArrayLike<number>[],
  options: UncertainNodeOptions = {},
): UncertainNode {
  const check = new ArgumentCheck('uncertainNode');
  check.options(options, ['probabilities', 'weight', 'key', 'time']);
  check.type('key', options.key, 'string');
  const { time } = options;
  check.rule(time === undefined || Number.isFinite(time), 'time', 'a finite number', time);
  return checkedNode(points, options, {});
}

/** Builds a node from untrusted parts, and names `place` in a refusal. */
export function checkedNode(
  points: unknown,
  parts: Omit<NodeParts, 'probabilities' | 'weight'> & {
    probabilities?: unknown;
    weight?: unknown;
  },
  place: Place,
): UncertainNode {
  if (!Array.isArray(points) || points.length < 1 || points.length > MAX_REALIZATIONS) {
    const rule = `a node needs an array of 1 to ${MAX_REALIZATIONS} points`;
    throw new DataError(`${rule}, got ${show(points)}`, place);
  }
  const dimension = isList(points[0]) ? points[0].length : 0;
  const values: number[] = [];
  for (const [row, point] of (points as unknown[]).entries()) {
    if (!isList(point) || point.length === 0) {
      throw new DataError(
        `point ${row + 1} must be an array of numbers, got ${show(point)}`,
        place,
      );
    }
    if (point.length !== dimension) {
      const found = `point ${row + 1} has dimension ${point.length}`;
      throw new DataError(`${found}, but the first has ${dimension}`, place);
    }
    for (let column = 0; column < dimension; column++) {
      const fault = coordinateFault(point[column]);
      if (fault)
        throw new DataError(`${fault} in point ${row + 1}`, { ...place, column: column + 1 });
      values.push(point[column] as number);
    }
  }
  const { weight = 1, probabilities } = parts;
  const fault =
    weightFault(weight) ??
    (probabilities === undefined ? undefined : probabilitiesFault(probabilities, points.length));
  if (fault) throw new DataError(fault, place);
  return buildNode(values, points.length, dimension, {
    ...parts,
    weight: weight as number,
    probabilities: probabilities ? Array.from(probabilities as ArrayLike<number>) : undefined,
  });
}

export function isList(value: unknown): value is ArrayLike<unknown> {
  return Array.isArray(value) || (ArrayBuffer.isView(value) && 'length' in value);
}

/** What is wrong with a coordinate, if anything. */
export function coordinateFault(value: unknown): string | undefined {
  if (typeof value === 'number' && Math.abs(value) <= MAX_COORDINATE) return undefined;
  return Number.isFinite(value)
    ? `${show(value)} is out of range (at most ±${MAX_COORDINATE})`
    : `${show(value)} is not a finite number`;
}

/** What is wrong with a weight, if anything. */
export function weightFault(weight: unknown): string | undefined {
  if (typeof weight === 'number' && weight >= 0 && weight <= MAX_WEIGHT) return undefined;
  return `a weight must be a non-negative number of at most ${MAX_WEIGHT}, got ${show(weight)}`;
}

/** What is wrong with the probabilities of `count` realizations, if anything. */
export function probabilitiesFault(probabilities: unknown, count: number): string | undefined {
  if (!isList(probabilities) || probabilities.length !== count) {
    return `${count} points need ${count} probabilities, got ${show(probabilities)}`;
  }
  let sum = 0;
  for (const probability of Array.from(probabilities)) {
    if (typeof probability !== 'number' || !(probability >= 0)) {
      return `probabilities must be numbers from 0 to 1, got ${show(probability)}`;
    }
    sum += probability;
  }
  if (sum <= 1 + PROBABILITY_ROUNDING) return undefined;
  return `probabilities must sum to at most 1, got ${Number(sum.toPrecision(12))}`;
}

/**
 * What is wrong with an item of a stream of nodes, if anything. Coordinates were checked when
 * the node was built, so this looks only at what users change or mix up.
 */
export function streamedNodeFault(node: UncertainNode, dimension?: number): string | undefined {
  if (typeof node !== 'object' || node === null || !node.coordinates || !node.probabilities) {
    return `expected a node from toNodes or uncertainNode, got ${show(node)}`;
  }
  if (node.coordinates.length !== node.dimension * node.probabilities.length) {
    return 'its coordinates do not fit its dimension and probabilities';
  }
  if (dimension !== undefined && node.dimension !== dimension) {
    return `it has dimension ${node.dimension}, but ${dimension} was expected`;
  }
  const isSample = node.weight > MAX_WEIGHT && massOf(node) <= MAX_SAMPLE_MASS;
  return isSample ? undefined : weightFault(node.weight);
}
