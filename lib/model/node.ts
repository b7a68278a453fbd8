// The node, and the ways to make and reweigh one.

import { ownCoordinates, storeCoordinates } from './coordinates.js';

/**
 * A weighted distribution over realizations. It is plain data: `{ ...node, weight }` is the same
 * node with another weight.
 */
export interface UncertainNode {
  readonly weight: number;
  readonly dimension: number;
  /** The realizations, one after another. `realizations(node)` gives them as rows. */
  readonly coordinates: ArrayLike<number>;
  /** One for each realization. */
  readonly probabilities: readonly number[];
  /** The sum of the probabilities, at most 1. */
  readonly totalProbability: number;
  /** The point of least expected distance, once `weiszfeld` has found it. */
  readonly median?: readonly number[];
  /** The expected distance from the 1-median, given that the node is realized. */
  readonly spread?: number;
  /** The device or node id. */
  readonly key?: string;
  /** Event time, in milliseconds since 1970 UTC. */
  readonly time?: number;
  /** The names of the coordinates. */
  readonly columns?: readonly string[];
  /** The line of its first reading, and the file or topic of that line. */
  readonly line?: number;
  readonly source?: string;
}

export interface NodeParts {
  readonly weight?: number;
  /** Kept, not copied. Uniform if left out. */
  readonly probabilities?: readonly number[];
  readonly key?: string;
  readonly time?: number;
  readonly columns?: readonly string[];
  readonly line?: number;
  readonly source?: string;
}

/** Makes a node from `count` rows of `values`, from index `start` on, which it copies but does not check. */
export function buildNode(
  values: ArrayLike<number>,
  count: number,
  dimension: number,
  { weight = 1, probabilities, key, time, columns, line, source }: NodeParts = {},
  start = 0,
): UncertainNode {
  return {
    weight,
    dimension,
    coordinates: storeCoordinates(values, start, count * dimension),
    probabilities: probabilities ?? uniformProbabilities(count),
    totalProbability: probabilities ? sumProbabilities(probabilities) : 1,
    median: undefined,
    spread: undefined,
    key,
    time,
    columns,
    line,
    source,
  };
}

/** Probabilities that were meant to sum to 1 may miss it by this much. */
export const PROBABILITY_ROUNDING = 1e-9;

function sumProbabilities(probabilities: readonly number[]): number {
  const sum = probabilities.reduce((total, probability) => total + probability, 0);
  return Math.abs(sum - 1) <= PROBABILITY_ROUNDING ? 1 : sum;
}

const sharedUniforms: (readonly number[] | undefined)[] = new Array<undefined>(256);

function uniformProbabilities(count: number): readonly number[] {
  if (count >= sharedUniforms.length) return new Array<number>(count).fill(1 / count);
  return (sharedUniforms[count] ??= Object.freeze(new Array<number>(count).fill(1 / count)));
}

export function isSharedUniform(probabilities: readonly number[]): boolean {
  return probabilities === sharedUniforms[probabilities.length];
}

export function isUniform({ probabilities }: UncertainNode): boolean {
  const { length } = probabilities;
  return isSharedUniform(probabilities) || probabilities.every((share) => share === 1 / length);
}

/** A node's weight times its total probability. */
export function massOf(node: UncertainNode): number {
  return node.weight * node.totalProbability;
}

export function totalMass(nodes: readonly UncertainNode[]): number {
  let total = 0;
  for (let index = 0; index < nodes.length; index++) total += massOf(nodes[index]);
  return total;
}

export function realizationCount(nodes: readonly UncertainNode[]): number {
  let count = 0;
  for (let index = 0; index < nodes.length; index++) count += nodes[index].probabilities.length;
  return count;
}

/** Written out field by field, since a spread is slower and gives objects of many shapes. */
export function withWeight(node: UncertainNode, weight: number): UncertainNode {
  return {
    weight,
    dimension: node.dimension,
    coordinates: node.coordinates,
    probabilities: node.probabilities,
    totalProbability: node.totalProbability,
    median: node.median,
    spread: node.spread,
    key: node.key,
    time: node.time,
    columns: node.columns,
    line: node.line,
    source: node.source,
  };
}

// V8 fits the layout of all nodes to the values that their fields have had, and throws compiled
// code away at each surprise. After this node, any field can hold anything.
const first = withWeight({} as UncertainNode, undefined as never);
for (const field of Object.keys(first)) Object.assign(first, { [field]: 0 });

export function withMedian(
  node: UncertainNode,
  median: readonly number[],
  spread: number,
): UncertainNode {
  return Object.assign(withWeight(node, node.weight), { median, spread });
}

/** The node with a buffer of its own, so that keeping it does not keep a shared buffer alive. */
export function withOwnMemory(node: UncertainNode): UncertainNode {
  const coordinates = ownCoordinates(node.coordinates);
  if (coordinates === node.coordinates) return node;
  return Object.assign(withWeight(node, node.weight), { coordinates });
}

export function withMass(node: UncertainNode, mass: number): UncertainNode {
  return mass === massOf(node) ? node : withWeight(node, mass / node.totalProbability);
}

/** A node's realizations, as fresh rows. */
export function realizations({ coordinates, dimension, probabilities }: UncertainNode): number[][] {
  return probabilities.map((_, row) =>
    Array.from({ length: dimension }, (_, column) => coordinates[row * dimension + column]),
  );
}
