import { MAX_REALIZATIONS } from '../model/limits.js';
import { buildNode, PROBABILITY_ROUNDING, type UncertainNode } from '../model/node.js';
import type { Reading } from '../model/reading.js';

/** An unfinished node, as plain data. */
export interface Draft {
  /** The first `count` rows are in use. */
  values: number[];
  count: number;
  /** The first reading's weight, and how far the others' lie above it in all. */
  weight: number;
  excessWeight: number;
  probabilities?: number[];
  totalProbability: number;
  key?: string;
  time?: number;
}

export function emptyDraft(key?: string): Draft {
  return {
    values: [],
    count: 0,
    weight: 1,
    excessWeight: 0,
    probabilities: undefined,
    totalProbability: 0,
    key,
    time: undefined,
  };
}

/** Why a reading cannot join a draft, if it cannot. */
export function joiningFault(draft: Draft, { probability }: Partial<Reading>): string | undefined {
  if (draft.count >= MAX_REALIZATIONS) {
    return `a node has at most ${MAX_REALIZATIONS} realizations`;
  }
  if (draft.count > 0 && (probability === undefined) !== (draft.probabilities === undefined)) {
    return 'either all readings of a node have a probability, or none';
  }
  if (probability === undefined) return undefined;
  const total = draft.totalProbability + probability;
  if (total <= 1 + PROBABILITY_ROUNDING) return undefined;
  return `a node's probabilities must sum to at most 1, got ${Number(total.toPrecision(12))}`;
}

export function addReading(draft: Draft, point: ArrayLike<number>, about: Partial<Reading>): void {
  const { values } = draft;
  const { weight = 1, probability, time } = about;
  const start = draft.count * point.length;
  for (let column = 0; column < point.length; column++) values[start + column] = point[column];
  if (draft.count++ === 0) draft.weight = weight;
  else draft.excessWeight += weight - draft.weight;
  if (probability !== undefined) {
    (draft.probabilities ??= []).push(probability);
    draft.totalProbability += probability;
  }
  if (time !== undefined && (draft.time === undefined || time > draft.time)) draft.time = time;
}

/** Makes the node, and leaves the draft empty, to be filled again. */
export function takeNode(
  draft: Draft,
  dimension: number,
  columns: readonly string[] | undefined,
): UncertainNode {
  const { values, count, probabilities, key, time } = draft;
  const weight = Math.max(0, draft.weight + draft.excessWeight / count);
  draft.count = draft.excessWeight = draft.totalProbability = 0;
  draft.probabilities = draft.time = undefined;
  return buildNode(values, count, dimension, { weight, probabilities, key, time, columns });
}

/** A copy that shares nothing, without stale rows. */
export function copyDraft(draft: Draft, dimension: number): Draft {
  const { values, count, weight, excessWeight, probabilities, totalProbability, key, time } = draft;
  return {
    values: values.slice(0, count * dimension),
    count,
    weight,
    excessWeight,
    totalProbability,
    ...(probabilities && { probabilities: probabilities.slice() }),
    ...(key !== undefined && { key }),
    ...(time !== undefined && { time }),
  };
}
