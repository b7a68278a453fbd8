// Nodes and numbers in the compact form that summaries, checkpoints and NATS batches store.

import { numberAt } from '../model/batch.js';
import { narrowestCopy } from '../model/coordinates.js';
import { FormatError } from '../model/errors.js';
import { buildNode, isUniform, withMedian, type UncertainNode } from '../model/node.js';
import type { PackedNodes, PackedNumbers } from './packedSchema.js';

export const NUMBER_TYPES = { int16: Int16Array, float32: Float32Array, float64: Float64Array };

export function packNumbers(values: ArrayLike<number>): PackedNumbers {
  const packed = narrowestCopy(values, 0, values.length);
  const type =
    packed instanceof Int16Array ? 'int16' : packed instanceof Float32Array ? 'float32' : 'float64';
  return {
    type,
    bytes: new Uint8Array(packed.buffer, packed.byteOffset, packed.byteLength).slice(),
  };
}

export function unpackNumbers({
  type,
  bytes,
}: PackedNumbers): Int16Array | Float32Array | Float64Array {
  const NumberType = NUMBER_TYPES[type];
  if (bytes.length % NumberType.BYTES_PER_ELEMENT !== 0) throw misfit();
  // A copy, since the bytes may start at any offset.
  return new NumberType(new Uint8Array(bytes).buffer);
}

function packLists(lists: readonly ArrayLike<number>[]): PackedNumbers {
  const joined = new Float64Array(lists.reduce((sum, list) => sum + list.length, 0));
  let at = 0;
  for (const list of lists) {
    for (let index = 0; index < list.length; index++) joined[at++] = list[index];
  }
  return packNumbers(joined);
}

export function packNodes(nodes: readonly UncertainNode[]): PackedNodes {
  return {
    dimension: nodes[0]?.dimension ?? 0,
    weights: packNumbers(nodes.map((node) => node.weight)),
    lengths: packNumbers(
      nodes.map((node) => (isUniform(node) ? 1 : -1) * node.probabilities.length),
    ),
    coordinates: packLists(nodes.map((node) => node.coordinates)),
    probabilities: packLists(nodes.map((node) => (isUniform(node) ? [] : node.probabilities))),
    ...(nodes.some((node) => node.median) && {
      spreads: packNumbers(nodes.map((node) => (node.median ? (node.spread ?? 0) : NaN))),
      medians: packLists(nodes.map((node) => node.median ?? [])),
    }),
    ...(nodes.some((node) => node.time !== undefined) && {
      times: packNumbers(nodes.map((node) => node.time ?? NaN)),
    }),
    ...(nodes.some((node) => node.key !== undefined) && {
      keys: nodes.map((node) => node.key ?? null),
    }),
  };
}

/** Also keeps where each node was read. Summaries and batches leave the machine, and do not. */
export function packNodesWithPlaces(nodes: readonly UncertainNode[]): PackedNodes {
  if (nodes.every(({ line }) => line === undefined)) return packNodes(nodes);
  const sources = [...new Set(nodes.flatMap(({ source }) => source ?? []))];
  const indexOf = new Map<string | undefined, number>(sources.map((source, at) => [source, at]));
  const lines = packNumbers(nodes.map(({ line }) => line ?? NaN));
  const indexes = packNumbers(nodes.map(({ source }) => indexOf.get(source) ?? -1));
  return { ...packNodes(nodes), places: { lines, sources, indexes } };
}

export function unpackNodes(packed: PackedNodes, columns?: readonly string[]): UncertainNode[] {
  const { dimension, keys, places } = packed;
  const lines = places && unpackNumbers(places.lines);
  const sourceIndexes = places && unpackNumbers(places.indexes);
  const [weights, lengths, coordinates, probabilities, spreads, medians, times] = [
    packed.weights,
    packed.lengths,
    packed.coordinates,
    packed.probabilities,
    packed.spreads,
    packed.medians,
    packed.times,
  ].map(reader);
  const nodes: UncertainNode[] = [];
  while (weights.left() > 0) {
    const [length] = lengths.take(1);
    const count = Math.abs(length);
    if (!Number.isInteger(count) || count * dimension < 1) throw misfit();
    const time = packed.times ? times.take(1)[0] : NaN;
    const spread = packed.spreads ? spreads.take(1)[0] : NaN;
    const node = buildNode(coordinates.take(count * dimension), count, dimension, {
      weight: weights.take(1)[0],
      probabilities: length < 0 ? Array.from(probabilities.take(count)) : undefined,
      key: keys?.[nodes.length] ?? undefined,
      time: Number.isNaN(time) ? undefined : time,
      columns,
      line: numberAt(lines, nodes.length),
      source: sourceIndexes && places.sources[sourceIndexes[nodes.length]],
    });
    nodes.push(
      Number.isNaN(spread) ? node : withMedian(node, Array.from(medians.take(dimension)), spread),
    );
  }
  if (lengths.left() + coordinates.left() + probabilities.left() > 0) throw misfit();
  return nodes;
}

function reader(packed?: PackedNumbers): {
  left(): number;
  take(count: number): ArrayLike<number> & Iterable<number>;
} {
  const values = packed ? unpackNumbers(packed) : new Float64Array();
  let at = 0;
  return {
    left: () => values.length - at,
    take(count) {
      if (at + count > values.length) throw misfit();
      return values.subarray(at, (at += count));
    },
  };
}

function misfit(): FormatError {
  return new FormatError('it is corrupt: the lists of its nodes do not fit one another');
}
