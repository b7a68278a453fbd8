// Finds the rows that cannot become part of a node, and says why.

import type { AnyReading, Batch } from '../model/batch.js';
import { show } from '../model/errors.js';
import { MAX_COORDINATE, MAX_WEIGHT } from '../model/limits.js';
import { spaceFault, type Space } from '../model/space.js';
import { coordinateFault, streamedNodeFault, weightFault } from '../model/uncertainNode.js';
import { deviationFault, isDeviation } from '../model/sigma.js';

/** What the stages after the intake need of every row. */
export interface RowNeeds extends Space {
  readonly time?: boolean;
}

export interface RowFault {
  readonly reason: string;
  readonly column?: number;
}

/** `dimension` is that of the readings so far, or 0. */
export function readingFault(
  reading: AnyReading,
  dimension: number,
  needs: RowNeeds,
): RowFault | undefined {
  const { point, node } = reading;
  const axis = firstOutOfRange(point, 0, point.length);
  if (axis < point.length) return { reason: coordinateFault(point[axis]) ?? '', column: axis + 1 };
  const reason =
    dimension > 0 && point.length !== dimension
      ? `it has dimension ${point.length}, but those before it have ${dimension}`
      : (detailFault(reading) ??
        spaceFault(needs, node ?? { dimension: point.length, coordinates: point }) ??
        (needs.time && (node ?? reading).time === undefined ? NO_TIME : undefined));
  return reason === undefined ? undefined : { reason };
}

const NO_TIME = 'it has no time, which forgetting by a duration needs';

function detailFault(reading: AnyReading): string | undefined {
  const { point, key, nodeId, time, weight, probability, node } = reading;
  if (key !== undefined && typeof key !== 'string')
    return `a key must be a string, got ${show(key)}`;
  if (nodeId !== undefined && typeof nodeId !== 'string') {
    return `a node id must be a string, got ${show(nodeId)}`;
  }
  if (time !== undefined && !Number.isFinite(time)) {
    return `a time must be a number of milliseconds, got ${show(time)}`;
  }
  if (probability !== undefined && !isWithin(probability, 0, 1)) {
    return `a probability must be a number from 0 to 1, got ${show(probability)}`;
  }
  const { sigma } = reading;
  if (sigma !== undefined) {
    if (!Array.isArray(sigma)) return `a reading's sigma must be an array, got ${show(sigma)}`;
    const fault = sigma.map(deviationFault).find(Boolean);
    if (fault) return fault;
  }
  if (node !== undefined) return streamedNodeFault(node, point.length);
  return weight === undefined ? undefined : weightFault(weight);
}

/**
 * The first row from `from` on that `readingFault` should look at, or `to`. Where `isParsed`, the
 * parser has checked the values already.
 */
export function firstDoubtfulRow(
  batch: Batch,
  [from, to]: readonly [number, number],
  needs: RowNeeds,
  isParsed: boolean,
): number {
  const { dimension, points, times, weights, probabilities, sigmas, nodes } = batch;
  if (needs.scale && needs.scale.length !== dimension) return from;
  if ((needs.geo && dimension !== 2) || (needs.time && !times)) return from;
  const looksAtRows =
    needs.geo ||
    needs.time ||
    nodes ||
    (!isParsed && (times || weights || probabilities || sigmas));
  let end = looksAtRows ? from : to;
  for (; end < to && !nodes?.[end]; end++) {
    if (needs.geo && (Math.abs(points[2 * end]) > 90 || Math.abs(points[2 * end + 1]) > 360)) break;
    if (times && !Number.isFinite(times[end]) && (needs.time || !Number.isNaN(times[end]))) break;
    if (weights && !isWithin(weights[end], 0, MAX_WEIGHT)) break;
    if (probabilities && !isWithin(probabilities[end], 0, 1)) break;
    if (sigmas && !areDeviations(sigmas, end)) break;
  }
  if (isParsed) return end;
  return Math.floor(firstOutOfRange(points, from * dimension, end * dimension) / dimension);
}

function areDeviations(columns: readonly ArrayLike<number>[], row: number): boolean {
  return columns.every((column) => isDeviation(column[row]));
}

function isWithin(value: unknown, least: number, most: number): boolean {
  return typeof value === 'number' && value >= least && value <= most;
}

function firstOutOfRange(values: ArrayLike<number>, from: number, to: number): number {
  let at = from;
  while (at < to && typeof values[at] === 'number' && Math.abs(values[at]) <= MAX_COORDINATE) at++;
  return at;
}
