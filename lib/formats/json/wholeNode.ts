// Reads a JSON object that is a whole node, not one reading.

import { DataError } from '../../model/errors.js';
import { realizations } from '../../model/node.js';
import { checkedNode } from '../../model/uncertainNode.js';
import type { Reading } from '../../model/reading.js';
import { Fault } from '../../columns/fault.js';
import type { Details } from '../../columns/fieldReader.js';
import type { Line, RecordReader } from '../../columns/recordReader.js';
import { isObject, type JsonObject } from './paths.js';

export function isWholeNode(record: JsonObject, { options }: RecordReader): boolean {
  return Array.isArray(record.points) && !options.columns && !isObject(record.points[0]);
}

/** The reading for a record `{ points, probabilities, weight }`. */
export function wholeNode(
  record: JsonObject,
  details: Details,
  at: Line,
  rows: RecordReader,
): Reading | Fault {
  const { selection } = rows;
  const ownKey = typeof record.key === 'string' ? record.key : undefined;
  const { key = details.nodeId ?? ownKey, time, weight = record.weight ?? undefined } = details;
  try {
    const probabilities = record.probabilities ?? undefined;
    const checked = checkedNode(record.points, { probabilities, weight, key, time }, {});
    const { dimension } = checked;
    const expected = rows.options.geo ? 2 : selection.choice ? selection.columns.length : dimension;
    if (dimension !== expected) {
      return new Fault(
        'malformed',
        `its points have dimension ${dimension}, but ${expected} was expected`,
      );
    }
    selection.adoptDimension(dimension);
    const points = rows.options.geo ? realizations(checked) : [];
    const fault = points.map((point) => rows.rangeFault(point)).find(Boolean);
    if (fault) return fault;
    const node = { ...checked, columns: selection.columns, line: at.line, source: at.source };
    const point = Array.from((record.points as number[][])[0]);
    return {
      ...rows.reading(point, at.line, at.source, {
        key,
        time,
        weight: node.weight,
        sigma: details.sigma,
      }),
      node,
    };
  } catch (error) {
    if (!(error instanceof DataError)) throw error;
    return new Fault('malformed', error.reason, error.column?.toString());
  }
}
