// A node that is still gathering its readings.

import { numberAt, type Batch } from '../model/batch.js';
import { blankNumbers } from '../model/coordinates.js';
import { MAX_REALIZATIONS } from '../model/limits.js';
import { buildNode, PROBABILITY_ROUNDING, type UncertainNode } from '../model/node.js';
import {
  restoredKeys,
  restoredNumbers,
  storedColumn,
  storedKeys,
  storedNumbers,
} from './columns.js';
import type { StoredOpenNode, StoredOpenNodes } from './stored.js';

export class OpenNode {
  count = 0;
  /** Only where the intake has a `Membership`. */
  declare firstRow?: number;
  /** The number of its time window, where nodes are made by time. */
  window = NaN;
  /** The number of its last row in the stream. */
  touched = 0;
  /** The first reading's weight, and how far the others' lie above it in all. */
  weight = 1;
  private excessWeight = 0;
  /** One for each of `values`, once a reading has stated any. */
  deviations: number[] | undefined;
  /** The first `count` rows are in use. */
  private values: number[];
  private probabilities: number[] | undefined;
  private totalProbability = 0;
  /** Of the first reading. */
  private line: number | undefined;
  private source: string | undefined;
  latest = -Infinity;

  constructor(
    dimension: number,
    public key?: string,
  ) {
    // Room for just one row, since a key that is seen once may stay for long.
    this.values = blankNumbers(dimension);
  }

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
    this.clear();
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

  clear(): void {
    this.count = this.excessWeight = this.totalProbability = 0;
    this.probabilities = this.deviations = undefined;
    this.latest = -Infinity;
  }

  static saveAll(nodes: readonly OpenNode[], dimension: number, hasKeys = true): StoredOpenNodes {
    const values = new Float64Array(dimension * nodes.reduce((sum, { count }) => sum + count, 0));
    let at = 0;
    const sources = new Map<string | undefined, number>();
    for (const node of nodes) {
      if (!sources.has(node.source)) sources.set(node.source, sources.size);
      for (let from = 0; from < node.count * dimension; from++) values[at++] = node.values[from];
    }
    return {
      keys: storedKeys(hasKeys ? nodes.map(({ key }) => key) : []),
      counts: storedColumn(nodes, (node) => node.count),
      values: storedNumbers(values),
      weights: storedColumn(nodes, (node) => node.weight),
      excessWeights: storedColumn(nodes, (node) => node.excessWeight),
      totalProbabilities: storedColumn(nodes, (node) =>
        node.probabilities ? node.totalProbability : NaN,
      ),
      probabilities: storedNumbers(
        Float64Array.from(nodes.flatMap((node) => node.probabilities ?? [])),
      ),
      ...(nodes.some((node) => node.deviations) && {
        deviations: storedNumbers(
          Float64Array.from(
            nodes.flatMap(
              (node) => node.deviations ?? new Array<number>(node.count * dimension).fill(NaN),
            ),
          ),
        ),
      }),
      times: storedColumn(nodes, (node) => node.latest),
      windows: storedColumn(nodes, (node) => node.window),
      touched: storedColumn(nodes, (node) => node.touched),
      lines: storedColumn(nodes, (node) => node.line ?? NaN),
      sources: storedKeys([...sources.keys()]),
      sourceIndexes: storedColumn(nodes, (node) => sources.get(node.source) as number),
    };
  }

  static restoreAll(saved: StoredOpenNodes | StoredOpenNode[], dimension: number): OpenNode[] {
    if (Array.isArray(saved)) return saved.map((node) => OpenNode.restore(node));
    const keys = restoredKeys(saved.keys);
    const [values, probabilities] = [saved.values, saved.probabilities].map(restoredNumbers);
    const [weights, excessWeights, totals, times, windows, touched] = [
      saved.weights,
      saved.excessWeights,
      saved.totalProbabilities,
      saved.times,
      saved.windows,
      saved.touched,
    ].map(restoredNumbers);
    const sources = restoredKeys(saved.sources);
    const [lines, sourceIndexes] = [saved.lines, saved.sourceIndexes].map(restoredNumbers);
    const deviations = saved.deviations && restoredNumbers(saved.deviations);
    let [value, probability] = [0, 0];
    return Array.from(restoredNumbers(saved.counts), (count, at) => {
      const node = new OpenNode(count * dimension, keys[at]);
      if (deviations && !Number.isNaN(deviations[value])) {
        node.deviations = [...deviations.subarray(value, value + count * dimension)];
      }
      for (let to = 0; to < count * dimension; to++) node.values[to] = values[value++];
      // As an integer, or every node's count would become a double.
      node.count = count | 0;
      node.weight = weights[at];
      node.excessWeight = excessWeights[at];
      node.latest = times[at];
      node.window = windows[at];
      node.touched = touched[at];
      node.line = Number.isNaN(lines[at]) ? undefined : lines[at];
      node.source = sources[sourceIndexes[at]];
      if (Number.isNaN(totals[at])) return node;
      node.totalProbability = totals[at];
      node.probabilities = [...probabilities.subarray(probability, (probability += count))];
      return node;
    });
  }

  /** From version 1. */
  static restore(saved: StoredOpenNode): OpenNode {
    const node = new OpenNode(0, saved.key);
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
