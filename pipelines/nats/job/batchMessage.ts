// Encodes and decodes the messages that `publish` sends to the workers.

import * as v from 'valibot';
import { FormatError } from '../../../lib/model/errors.js';
import type { UncertainNode } from '../../../lib/model/node.js';
import type { Reading } from '../../../lib/model/reading.js';
import {
  NUMBER_TYPES,
  packNodes,
  packNumbers,
  unpackNodes,
  unpackNumbers,
} from '../../../lib/summary/packedNodes.js';
import {
  packedNodesSchema,
  packedNumbersSchema as numbers,
  type PackedNumbers as Numbers,
} from '../../../lib/summary/packedSchema.js';
import { count, unwrap, wrap } from './envelope.js';
import type { Batch, Labels } from '../../../lib/model/batch.js';

/** The body of a message from `publish`: consecutive readings of one source in one partition. */
export interface BatchMessage {
  /** Names the input. With `from`, it gives each reading an identity that outlasts any resend. */
  readonly source: string;
  /** How many readings of the source went to this partition before these. */
  readonly from: number;
  readonly columns: readonly string[];
  readonly readings: readonly Reading[];
  /** In place of readings: rows that the publisher left out, numbered in the same way. */
  readonly skipped?: number;
}

/** The same, as a worker takes it. */
export type ReceivedBatch = Omit<BatchMessage, 'readings'> & { readonly batch: Batch };

/** The distinct texts, and for each reading its text's index. */
const labels = v.object({ texts: v.array(v.string()), indexes: numbers });

/** In a list of numbers, NaN stands for a value that is absent. */
const stored = v.object({
  source: v.pipe(v.string(), v.maxLength(64)),
  from: count,
  skipped: v.optional(count),
  columns: v.array(v.string()),
  length: count,
  points: numbers,
  times: v.optional(numbers),
  weights: v.optional(numbers),
  probabilities: v.optional(numbers),
  sigmas: v.optional(v.array(numbers)),
  keys: v.optional(labels),
  nodeIds: v.optional(labels),
  /** The readings that are whole nodes: their indexes, and the nodes. */
  whole: v.optional(v.object({ indexes: numbers, nodes: packedNodesSchema })),
});

type StoredLabels = v.InferOutput<typeof labels>;

export function batchToBytes({ readings, ...head }: BatchMessage): Uint8Array {
  const dimension = head.columns.length;
  const points = new Float64Array(readings.length * dimension);
  const indexes: number[] = [];
  const nodes: UncertainNode[] = [];
  readings.forEach(({ point, node }, index) => {
    for (let axis = 0; axis < dimension; axis++) points[index * dimension + axis] = point[axis];
    if (!node) return;
    indexes.push(index);
    nodes.push(node);
  });
  return wrap('batch', {
    ...head,
    length: readings.length,
    points: packNumbers(points),
    times: packField(readings, ({ time }) => time),
    weights: packField(readings, ({ weight }) => weight),
    probabilities: packField(readings, ({ probability }) => probability),
    sigmas: readings[0]?.sigma?.map((_, at) => packField(readings, ({ sigma }) => sigma?.[at])),
    keys: packLabels(readings, ({ key }) => key),
    nodeIds: packLabels(readings, ({ nodeId }) => nodeId),
    whole:
      nodes.length > 0 ? { indexes: packNumbers(indexes), nodes: packNodes(nodes) } : undefined,
  });
}

export function batchFromBytes(data: Uint8Array): ReceivedBatch {
  const body = unwrap('batch', data, stored);
  const { source, from, skipped, columns, length, whole } = body;
  const dimension = columns.length;
  if (length > 0 && (dimension === 0 || skipped !== undefined)) throw misfit();
  const points = unpack(body.points, length * dimension);
  const [times, weights, probabilities] = [body.times, body.weights, body.probabilities].map(
    (field) => field && unpack(field, length),
  );
  const [keys, nodeIds] = [body.keys, body.nodeIds].map(
    (field) => field && unpackLabels(field, length),
  );
  const wholeNodes = whole ? unpackNodes(whole.nodes, columns) : [];
  const rows = whole ? unpack(whole.indexes, wholeNodes.length) : [];
  const nodeAt = new Map(wholeNodes.map((node, at) => [rows[at], node]));
  const batch = {
    dimension,
    points,
    columns,
    keys,
    nodeIds,
    times,
    weights: weights?.map((weight) => (Number.isNaN(weight) ? 1 : weight)),
    probabilities,
    sigmas: body.sigmas?.map((field) => unpack(field, length)),
    nodes: whole && Array.from({ length }, (_, row) => nodeAt.get(row)),
  };
  return { source, from, columns, batch, skipped };
}

/** An upper bound on what a reading adds to a batch. */
export function bytesAtMost(reading: Reading): number {
  const { point, key = '', nodeId = '', sigma, node } = reading;
  const ofNode = node ? 8 * (node.coordinates.length + node.probabilities.length + 4) : 0;
  const textLength = key.length + nodeId.length + (node?.key?.length ?? 0);
  return 8 * (point.length + (sigma?.length ?? 0) + 5) + 3 * textLength + ofNode;
}

function unpack(packed: Numbers, length: number): Float64Array {
  const width = NUMBER_TYPES[packed.type].BYTES_PER_ELEMENT;
  if (packed.bytes.length !== length * width) throw misfit();
  return new Float64Array(unpackNumbers(packed));
}

function packField(
  readings: readonly Reading[],
  field: (reading: Reading) => number | undefined,
): Numbers | undefined {
  if (readings.every((reading) => field(reading) === undefined)) return undefined;
  return packNumbers(readings.map((reading) => field(reading) ?? NaN));
}

function packLabels(
  readings: readonly Reading[],
  field: (reading: Reading) => string | undefined,
): StoredLabels | undefined {
  const known = new Map<string, number>();
  const indexes = packField(readings, (reading) => {
    const text = field(reading);
    if (text === undefined) return undefined;
    if (!known.has(text)) known.set(text, known.size);
    return known.get(text);
  });
  return indexes && { texts: [...known.keys()], indexes };
}

function unpackLabels({ texts, indexes }: StoredLabels, length: number): Labels {
  const found = unpack(indexes, length);
  if (found.some((index) => !Number.isNaN(index) && texts[index] === undefined)) throw misfit();
  return {
    texts,
    indexes: new Int32Array(found.map((index) => (Number.isNaN(index) ? -1 : index))),
  };
}

function misfit(): FormatError {
  return new FormatError('it is a corrupt batch');
}
