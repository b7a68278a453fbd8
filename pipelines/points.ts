/** Turns the many forms of points in memory into one batch. */
import { emptyInput } from '../lib/cluster/problem.js';
import type { ParseOptions } from '../lib/columns/parseOptions.js';
import { Parser } from '../lib/formats/parser.js';
import type { ArgumentCheck } from '../lib/model/arguments.js';
import { batchFault, isBatch, readingAt, rowCount, type Batch } from '../lib/model/batch.js';
import { DataError, show } from '../lib/model/errors.js';
import type { Reading } from '../lib/model/reading.js';
import { SIGMA_NUMBERS, sigmaColumns } from '../lib/model/sigma.js';
import { coordinateFault, isList } from '../lib/model/uncertainNode.js';
import type { ClusterOptions } from './settings/options.js';

/** Rows of numbers, bare numbers, a flat array with `dimension`, a batch, or plain objects. */
export type Points = ArrayLike<number> | readonly ArrayLike<number>[] | Batch | readonly object[];

export interface PointOptions
  extends Pick<ParseOptions, 'columns' | 'missing'>, Pick<ClusterOptions, 'sigma' | 'onSkip'> {
  /** For a flat array of numbers: how many make a point. Default: 1. */
  readonly dimension?: number;
  /** One for each point, or for objects the name of their field. Default: 1 each. */
  readonly weights?: ArrayLike<number> | string;
}

export interface ReadPoints {
  readonly count: number;
  /** Each row makes one node. */
  readonly batch: Batch;
  /** For objects, of which some may be left out: the index of the one that gave each row. */
  readonly places?: readonly number[];
}

export function readPoints(
  check: ArgumentCheck,
  points: Points,
  options: PointOptions,
): ReadPoints {
  const { dimension, weights } = options;
  const list: ArrayLike<unknown> = isList(points) ? points : [];
  check.rule(isList(points) || isBatch(points), 'points', 'an array or a batch', points);
  const first = list[0];
  const isFlat = isList(points) && (typeof first !== 'object' || first === null);
  check.rule(
    isFlat || dimension === undefined,
    'dimension',
    'left out unless the array is flat',
    dimension,
  );
  const checkWeights = (count: number): void =>
    check.rule(
      !isList(weights) || weights.length === count,
      'weights',
      `${count} numbers, one for each point`,
      weights,
    );
  if (list.length === 0 && isList(points)) throw emptyInput();
  if (isList(points) && !isFlat && !isList(first)) {
    checkWeights(list.length);
    return readObjects(list, options);
  }

  for (const name of ['columns', 'missing'] as const) {
    check.rule(
      options[name] === undefined,
      name,
      'left out unless the points are objects',
      options[name],
    );
  }
  check.rule(
    typeof weights !== 'string',
    'weights',
    'an array unless the points are objects',
    weights,
  );
  check.optional('sigma', options.sigma, SIGMA_NUMBERS);
  const width = dimension ?? 1;
  check.rule(
    list.length % width === 0,
    'dimension',
    `a divisor of the array's length, ${list.length}`,
    width,
  );
  const batch = isBatch(points)
    ? points
    : isFlat
      ? { dimension: width, points: list as ArrayLike<number> }
      : flattened(list);
  const fault = batchFault(batch);
  if (fault) throw new DataError(fault, {});
  check.rule(
    !batch.nodeIds,
    'the nodeIds of a batch',
    'left out, since each row gets a label',
    batch.nodeIds,
  );
  checkWeights(rowCount(batch));
  return {
    count: rowCount(batch),
    batch: typeof weights === 'object' ? { ...batch, weights } : batch,
  };
}

function flattened(rows: ArrayLike<unknown>): Batch {
  const { length: dimension } = rows[0] as ArrayLike<unknown>;
  const points = new Float64Array(rows.length * dimension);
  for (let index = 0, at = 0; index < rows.length; index++) {
    const row = rows[index];
    if (!isList(row) || row.length !== dimension) {
      throw new DataError(`expected ${dimension} numbers as in the first point, got ${show(row)}`, {
        item: index + 1,
      });
    }
    for (let axis = 0; axis < dimension; axis++) {
      const fault = coordinateFault(row[axis]);
      if (fault) throw new DataError(fault, { item: index + 1, column: axis + 1 });
      points[at++] = row[axis] as number;
    }
  }
  return { dimension, points };
}

function readObjects(objects: ArrayLike<unknown>, options: PointOptions): ReadPoints {
  const { columns, missing, weights, sigma, onSkip } = options;
  const readings: Reading[] = [];
  const take = (batch: Batch): void => {
    for (let row = 0; row < rowCount(batch); row++) {
      const reading = readingAt(batch, row);
      // An object's line is its number.
      if (reading.line === readings.at(-1)?.line)
        throw new DataError('it holds several points', { item: reading.line });
      readings.push(reading);
    }
  };
  const weight = typeof weights === 'string' ? weights : undefined;
  const parser = new Parser(
    { columns, missing, weight, sigma: sigmaColumns(sigma), onSkip },
    { closed: false, next: take },
  );
  for (let index = 0; index < objects.length; index++) {
    const object = objects[index];
    if (typeof object !== 'object' || object === null || isList(object)) {
      throw new DataError(`expected an object like the first point, got ${show(object)}`, {
        item: index + 1,
      });
    }
    // In a list, an object with a field `payload` is not taken for a message.
    parser.push([object]);
  }
  parser.finish();
  if (readings.length === 0) throw emptyInput();
  const places = readings.map(({ line = 0 }) => line - 1);
  const batch = batchOf(readings);
  return {
    count: objects.length,
    batch:
      typeof weights === 'object'
        ? { ...batch, weights: places.map((place) => weights[place]) }
        : batch,
    places,
  };
}

function batchOf(readings: readonly Reading[]): Batch {
  const [{ columns, sigma }] = readings;
  const nodes = readings.map(({ node }) => node);
  return {
    ...flattened(readings.map(({ point }) => point)),
    columns,
    lines: readings.map(({ line = 0 }) => line),
    weights: readings.map(({ weight = 1 }) => weight),
    sigmas: sigma?.map((_, at) => readings.map((reading) => reading.sigma?.[at] ?? 0)),
    ...(nodes.some(Boolean) && { nodes }),
  };
}
