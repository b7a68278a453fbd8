// A block of rows that a format has read by column, and the batches that are cut from it.

import type { Binding } from '../columns/selection.js';
import type { Batch, Labels } from '../model/batch.js';
import { MAX_WEIGHT } from '../model/limits.js';
import { MAX_SIGMA } from '../model/sigma.js';

type BlockLabels = Labels & { readonly indexes: Int32Array };

/** Reads a column by its place in the schema, and marks each row with an unfit value as unusual. */
export interface BlockColumns {
  readonly points: Float64Array;
  /** May be filled later, but before its rows are in a batch. */
  readonly times: Float64Array | undefined;
  labels(at: number): BlockLabels;
  /** Numbers from 0 to `most`. */
  amounts(at: number, most: number): Float64Array;
}

export class Block {
  private readonly points: Float64Array;
  private readonly times: Float64Array | undefined;
  private readonly keys: BlockLabels | undefined;
  private readonly nodeIds: BlockLabels | undefined;
  private readonly weights: Float64Array | undefined;
  private readonly probabilities: Float64Array | undefined;
  private readonly sigmas: Float64Array[] | undefined;

  constructor(
    { key, nodeId, weight, probability, sigma }: Binding,
    private readonly names: readonly string[],
    columns: BlockColumns,
  ) {
    this.points = columns.points;
    this.times = columns.times;
    if (key.length > 0) this.keys = columns.labels(key[0]);
    if (nodeId.length > 0) this.nodeIds = columns.labels(nodeId[0]);
    if (weight.length > 0) this.weights = columns.amounts(weight[0], MAX_WEIGHT);
    if (probability.length > 0) this.probabilities = columns.amounts(probability[0], 1);
    if (sigma.length > 0) this.sigmas = sigma.map((at) => columns.amounts(at, MAX_SIGMA));
  }

  /** A view of some ordinary rows. `lines` has the line of each. */
  batch(from: number, to: number, lines: Float64Array, source: string | undefined): Batch {
    const dimension = this.names.length;
    const between = (labels: BlockLabels | undefined): Labels | undefined =>
      labels && { texts: labels.texts, indexes: labels.indexes.subarray(from, to) };
    return {
      dimension,
      points: this.points.subarray(from * dimension, to * dimension),
      columns: this.names,
      keys: between(this.keys),
      nodeIds: between(this.nodeIds),
      times: this.times?.subarray(from, to),
      weights: this.weights?.subarray(from, to),
      probabilities: this.probabilities?.subarray(from, to),
      sigmas: this.sigmas?.map((column) => column.subarray(from, to)),
      nodes: undefined,
      lines,
      source,
    };
  }
}
