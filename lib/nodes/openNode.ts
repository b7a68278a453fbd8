// A node that is still gathering its readings.

import { numberAt, type Batch } from '../model/batch.js';
import { MAX_REALIZATIONS } from '../model/limits.js';
import { buildNode, PROBABILITY_ROUNDING, type UncertainNode } from '../model/node.js';
import type { StoredOpenNode } from './stored.js';

export class OpenNode {
  count = 0;
  /** The number of its time window, where nodes are made by time. */
  window = NaN;
  /** The first reading's weight, and how far the others' lie above it in all. */
  weight = 1;
  private excessWeight = 0;
  /** The first `count` rows are in use. */
  private values: number[] = [];
  private probabilities: number[] | undefined;
  private totalProbability = 0;
  private latest = -Infinity;
  /** Of the first reading. */
  private line: number | undefined;
  private source: string | undefined;

  constructor(public key?: string) {}

  /** Why a row cannot join, if it cannot. */
  faultWith(batch: Batch, row: number): string | undefined {
    if (this.count >= MAX_REALIZATIONS)
      return `a node has at most ${MAX_REALIZATIONS} realizations`;
    const probability = numberAt(batch.probabilities, row);
    if (this.count > 0 && (probability === undefined) !== (this.probabilities === undefined)) {
      return 'either all readings of a node have a probability, or none';
    }
    const total = this.totalProbability + (probability ?? 0);
    if (total <= 1 + PROBABILITY_ROUNDING) return undefined;
    return `a node's probabilities must sum to at most 1, got ${Number(total.toPrecision(12))}`;
  }

  add(batch: Batch, row: number): void {
    const { values } = this;
    const { dimension, points, weights, times } = batch;
    for (
      let axis = 0, from = row * dimension, to = this.count * dimension;
      axis < dimension;
      axis++
    ) {
      values[to + axis] = points[from + axis];
    }
    const weight = weights ? weights[row] : 1;
    if (this.count++ === 0) {
      this.weight = weight;
      this.line = batch.lines?.[row];
      this.source = batch.source;
    } else this.excessWeight += weight - this.weight;
    if (times && times[row] > this.latest) this.latest = times[row];
    const probability = numberAt(batch.probabilities, row);
    if (probability === undefined) return;
    (this.probabilities ??= []).push(probability);
    this.totalProbability += probability;
  }

  /** Makes the node, and is then empty, to be filled again. */
  take(dimension: number, columns: readonly string[] | undefined): UncertainNode {
    const { values, count, probabilities, key, line, source } = this;
    const weight = Math.max(0, this.weight + this.excessWeight / count);
    const time = this.latest > -Infinity ? this.latest : undefined;
    this.count = this.excessWeight = this.totalProbability = 0;
    this.probabilities = undefined;
    this.latest = -Infinity;
    return buildNode(values, count, dimension, {
      weight,
      probabilities,
      key,
      time,
      columns,
      line,
      source,
    });
  }

  save(dimension: number): StoredOpenNode {
    return {
      values: this.values.slice(0, this.count * dimension),
      count: this.count,
      weight: this.weight,
      excessWeight: this.excessWeight,
      totalProbability: this.totalProbability,
      ...(this.probabilities && { probabilities: [...this.probabilities] }),
      ...(this.key !== undefined && { key: this.key }),
      ...(this.latest > -Infinity && { time: this.latest }),
      ...(this.line !== undefined && { line: this.line }),
      ...(this.source !== undefined && { source: this.source }),
    };
  }

  static restore(saved: StoredOpenNode): OpenNode {
    const node = new OpenNode(saved.key);
    node.values = [...saved.values];
    node.count = saved.count;
    node.weight = saved.weight;
    node.excessWeight = saved.excessWeight;
    node.totalProbability = saved.totalProbability;
    node.probabilities = saved.probabilities && [...saved.probabilities];
    node.latest = saved.time ?? -Infinity;
    node.line = saved.line;
    node.source = saved.source;
    return node;
  }
}
