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

/** The body of a message from `publish`: consecutive readings of one source in one partition. */
export interface Batch {
  /** Names the input. With `from`, it gives each reading an identity that outlasts any resend. */
  readonly source: string;
  /** How many readings of the source went to this partition before these. */
  readonly from: number;
  readonly columns: readonly string[];
  readonly readings: readonly Reading[];
  /** In place of readings: rows that the publisher left out, numbered in the same way. */
  readonly skipped?: number;
}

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
  keys: v.optional(labels),
  nodeIds: v.optional(labels),
  /** The readings that are whole nodes: their indexes, and the nodes. */
  whole: v.optional(v.object({ indexes: numbers, nodes: packedNodesSchema })),
});

type Labels = v.InferOutput<typeof labels>;

export function batchToBytes({ readings, ...head }: Batch): Uint8Array {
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
    keys: packLabels(readings, ({ key }) => key),
    nodeIds: packLabels(readings, ({ nodeId }) => nodeId),
    whole:
      nodes.length > 0 ? { indexes: packNumbers(indexes), nodes: packNodes(nodes) } : undefined,
  });
}

export function batchFromBytes(data: Uint8Array): Batch {
  const body = unwrap('batch', data, stored);
  const { source, from, skipped, columns, length, whole } = body;
  const dimension = columns.length;
  if (length > 0 && (dimension === 0 || skipped !== undefined)) throw misfit();
  const points = unpack(body.points, length * dimension);
  const [time, weight, probability] = [body.times, body.weights, body.probabilities].map((field) =>
    unpackField(field, length),
  );
  const [key, nodeId] = [body.keys, body.nodeIds].map((field) => unpackLabels(field, length));
  const nodes = whole ? unpackNodes(whole.nodes, columns) : [];
  const indexes = whole ? unpack(whole.indexes, nodes.length) : [];
  const nodeAt = new Map(nodes.map((node, at) => [indexes[at], node]));
  const readings: Reading[] = [];
  for (let index = 0; index < length; index++) {
    const point = new Array<number>(dimension);
    for (let axis = 0; axis < dimension; axis++) point[axis] = points[index * dimension + axis];
    readings.push({
      point,
      columns,
      key: key(index),
      time: time(index),
      weight: weight(index),
      nodeId: nodeId(index),
      probability: probability(index),
      node: whole && nodeAt.get(index),
    });
  }
  return { source, from, columns, readings, skipped };
}

/** An upper bound on what a reading adds to a batch. */
export function bytesAtMost(reading: Reading): number {
  const { point, key = '', nodeId = '', node } = reading;
  const ofNode = node ? 8 * (node.coordinates.length + node.probabilities.length + 4) : 0;
  const textLength = key.length + nodeId.length + (node?.key?.length ?? 0);
  return 8 * (point.length + 5) + 3 * textLength + ofNode;
}

function unpack(packed: Numbers, length: number): ArrayLike<number> {
  const width = NUMBER_TYPES[packed.type].BYTES_PER_ELEMENT;
  if (packed.bytes.length !== length * width) throw misfit();
  return unpackNumbers(packed);
}

function packField(
  readings: readonly Reading[],
  field: (reading: Reading) => number | undefined,
): Numbers | undefined {
  if (readings.every((reading) => field(reading) === undefined)) return undefined;
  return packNumbers(readings.map((reading) => field(reading) ?? NaN));
}

function unpackField(
  packed: Numbers | undefined,
  length: number,
): (index: number) => number | undefined {
  const values = packed && unpack(packed, length);
  return (index) => (values && !Number.isNaN(values[index]) ? values[index] : undefined);
}

function packLabels(
  readings: readonly Reading[],
  field: (reading: Reading) => string | undefined,
): Labels | undefined {
  const known = new Map<string, number>();
  const indexes = packField(readings, (reading) => {
    const text = field(reading);
    if (text === undefined) return undefined;
    if (!known.has(text)) known.set(text, known.size);
    return known.get(text);
  });
  return indexes && { texts: [...known.keys()], indexes };
}

function unpackLabels(
  packed: Labels | undefined,
  length: number,
): (index: number) => string | undefined {
  const indexOf = unpackField(packed?.indexes, length);
  return (index) => {
    const at = indexOf(index);
    if (at === undefined) return undefined;
    const text = packed?.texts[at];
    if (text === undefined) throw misfit();
    return text;
  };
}

function misfit(): FormatError {
  return new FormatError('it is a corrupt batch');
}
