// Readings by column: the form in which they travel from every format to the nodes.

import { show } from './errors.js';
import type { UncertainNode } from './node.js';
import type { Reading } from './reading.js';
import { isList } from './uncertainNode.js';
import { blankNumbers } from './coordinates.js';

/** A column of texts that repeat: row i has `texts[indexes[i]]`, or none if its index is -1. */
export interface Labels {
  readonly texts: readonly string[];
  readonly indexes: ArrayLike<number>;
}

/**
 * Many readings at once. Each optional column has one entry for each row, and means what the field
 * of a `Reading` does.
 *
 * @example
 * const batch = { dimension: 2, points: Float64Array.of(0, 0, 0, 1, 9, 9) };
 */
export interface Batch {
  readonly dimension: number;
  /** The rows, one after another. A `Float64Array` is fastest. */
  readonly points: ArrayLike<number>;
  /** The names of the coordinates. */
  readonly columns?: readonly string[];
  readonly keys?: Labels;
  readonly nodeIds?: Labels;
  /** NaN for a row without a time. */
  readonly times?: ArrayLike<number>;
  readonly weights?: ArrayLike<number>;
  /** NaN for a row without a probability. */
  readonly probabilities?: ArrayLike<number>;
  /** Columns of standard deviations: one for all coordinates, or one for each. */
  readonly sigmas?: readonly ArrayLike<number>[];
  /** `sigmas` are in meters on the globe. */
  readonly inMeters?: true;
  /** For the rows that are whole nodes. */
  readonly nodes?: readonly (UncertainNode | undefined)[];
  readonly lines?: ArrayLike<number>;
  readonly source?: string;
  /** Only while the command labels rows, when each batch has one: the number of that row. */
  readonly rowNumber?: number;
}

const NUMBER_COLUMNS = ['times', 'weights', 'probabilities', 'lines'] as const;
const LABEL_COLUMNS = ['keys', 'nodeIds'] as const;
const FIRST_TEXT = new Int32Array(1);

export function isBatch(input: unknown): input is Batch {
  const { points, point } = (input ?? {}) as Partial<Batch & Reading>;
  return point === undefined && points !== undefined;
}

export function rowCount({ points, dimension }: Batch): number {
  return points.length / dimension;
}

/** What is wrong with the shape of a user's batch, if anything. Its values are checked by row. */
export function batchFault(batch: Batch): string | undefined {
  const { dimension, points, columns } = batch;
  if (!Number.isInteger(dimension) || dimension < 1) {
    return `a batch needs a dimension of at least 1, got ${show(dimension)}`;
  }
  if (!isList(points) || points.length % dimension !== 0) {
    return `the points of a batch must be one array of ${dimension} numbers for each row`;
  }
  if (columns && columns.length !== dimension) {
    return `a batch of dimension ${dimension} has ${columns.length} names of columns`;
  }
  const rows = rowCount(batch);
  const fits = (column: unknown): boolean => isList(column) && column.length === rows;
  for (const name of [...NUMBER_COLUMNS, 'nodes'] as const) {
    if (batch[name] === undefined || fits(batch[name])) continue;
    return `a batch of ${rows} rows needs ${rows} ${name}, got ${show(batch[name])}`;
  }
  const { sigmas = [] } = batch;
  if (!Array.isArray(sigmas) || !sigmas.every(fits)) {
    return `the sigmas of a batch must be an array of columns, each of ${rows} numbers`;
  }
  const name = LABEL_COLUMNS.find((one) => {
    const labels = batch[one];
    return labels !== undefined && !(fits(labels?.indexes) && areLabels(labels));
  });
  return name && `the ${name} of a batch must be texts, and one index into them for each row`;
}

function areLabels({ texts, indexes }: Labels): boolean {
  if (!Array.isArray(texts)) return false;
  for (let row = 0; row < indexes.length; row++) {
    if (indexes[row] !== -1 && typeof texts[indexes[row]] !== 'string') return false;
  }
  return true;
}

export function labelAt(labels: Labels | undefined, row: number): string | undefined {
  if (labels === undefined) return undefined;
  const index = labels.indexes[row];
  return index < 0 ? undefined : labels.texts[index];
}

export function numberAt(column: ArrayLike<number> | undefined, row: number): number | undefined {
  return column === undefined || Number.isNaN(column[row]) ? undefined : column[row];
}

/** One row as a reading, which shares no numbers with the batch. */
export function readingAt(batch: Batch, row: number): Reading {
  const { dimension, points } = batch;
  const point = blankNumbers(dimension);
  for (let axis = 0, at = row * dimension; axis < dimension; axis++) point[axis] = points[at++];
  const reading = {
    point,
    line: batch.lines?.[row],
    source: batch.source,
    columns: batch.columns,
    key: labelAt(batch.keys, row),
    time: numberAt(batch.times, row),
    weight: batch.weights?.[row],
    nodeId: labelAt(batch.nodeIds, row),
    probability: numberAt(batch.probabilities, row),
    sigma: batch.sigmas?.map((column) => column[row]),
    node: batch.nodes?.[row],
  };
  return batch.rowNumber ? { ...reading, rowNumber: batch.rowNumber } : reading;
}

/** A reading whose point may be any list of numbers. */
export type AnyReading = Omit<Reading, 'point'> & { readonly point: ArrayLike<number> };

/**
 * Makes a batch of one reading, which lasts until the next is made. It has the same kinds of array
 * as a scanned one, since a loop that has met several kinds runs much slower.
 */
export class OneRow {
  private points = new Float64Array();
  private readonly numbers = NUMBER_COLUMNS.map(() => new Float64Array(1));

  of(reading: AnyReading): Batch {
    const { point, key, nodeId, node } = reading;
    if (this.points.length !== point.length) this.points = new Float64Array(point.length);
    const { points } = this;
    for (let axis = 0; axis < points.length; axis++) points[axis] = point[axis];
    const batch = {
      dimension: points.length,
      points,
      columns: reading.columns,
      keys: key === undefined ? undefined : { texts: [key], indexes: FIRST_TEXT },
      nodeIds: nodeId === undefined ? undefined : { texts: [nodeId], indexes: FIRST_TEXT },
      times: this.column(0, reading.time),
      weights: this.column(1, reading.weight),
      probabilities: this.column(2, reading.probability),
      sigmas: reading.sigma?.map((deviation) => [deviation]),
      nodes: node && [node],
      lines: this.column(3, reading.line),
      source: reading.source,
    };
    return reading.rowNumber ? Object.assign(batch, { rowNumber: reading.rowNumber }) : batch;
  }

  private column(index: number, value: number | undefined): Float64Array | undefined {
    if (value === undefined) return undefined;
    this.numbers[index][0] = value;
    return this.numbers[index];
  }
}

/** A copy of the parser's batch, which is a view of memory that will be used again. */
export function copyOfBatch(batch: Batch): Batch {
  const copy = { ...batch, points: new Float64Array(batch.points) };
  for (const name of NUMBER_COLUMNS) copy[name] &&= new Float64Array(copy[name]);
  copy.sigmas &&= copy.sigmas.map((column) => new Float64Array(column));
  for (const name of LABEL_COLUMNS) copy[name] &&= usedLabels(copy[name]);
  return copy;
}

/** A parser's texts also hold those of earlier batches. */
function usedLabels({ texts, indexes }: Labels): Labels {
  const places = new Map<number, number>();
  const copy = { texts: [] as string[], indexes: new Int32Array(indexes) };
  copy.indexes.forEach((index, row) => {
    if (index < 0) return;
    let place = places.get(index);
    if (place === undefined) places.set(index, (place = copy.texts.push(texts[index]) - 1));
    copy.indexes[row] = place;
  });
  return copy;
}
