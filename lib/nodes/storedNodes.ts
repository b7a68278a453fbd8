// Unfinished nodes to and from the form that checkpoints store.

import {
  restoredKeys,
  restoredNumbers,
  storedColumn,
  storedKeys,
  storedNumbers,
} from './columns.js';
import type { NodeDetails, OpenNode, OpenNodes } from './openNodes.js';
import type { StoredNumbers, StoredOpenNode, StoredOpenNodes } from './stored.js';

export function storedNodes(
  table: OpenNodes,
  nodes: readonly OpenNode[],
  hasKeys = true,
): StoredOpenNodes {
  const { dimension } = table;
  const lengthOf = (node: OpenNode): number => table.counts[node] * dimension;
  const values = new Float64Array(nodes.reduce((sum, node) => sum + lengthOf(node), 0));
  const sources = new Map<string | undefined, number>();
  let at = 0;
  for (const node of nodes) {
    if (!sources.has(table.sources[node])) sources.set(table.sources[node], sources.size);
    table.rows.copy(node, values, at);
    at += lengthOf(node);
  }
  const column = (all: ArrayLike<number>): StoredNumbers =>
    storedColumn(nodes, (node) => all[node]);
  const joined = (numbersOf: (node: OpenNode) => number[]): StoredNumbers =>
    storedNumbers(Float64Array.from(nodes.flatMap(numbersOf)));
  return {
    keys: storedKeys(hasKeys ? nodes.map((node) => table.keys[node]) : []),
    counts: column(table.counts),
    values: storedNumbers(values),
    weights: column(table.weights),
    excessWeights: column(table.excessWeights),
    totalProbabilities: storedColumn(
      nodes,
      (node) => table.detailsOf(node)?.totalProbability ?? NaN,
    ),
    probabilities: joined((node) => table.detailsOf(node)?.probabilities ?? []),
    ...(nodes.some((node) => table.detailsOf(node)?.deviations) && {
      deviations: joined(
        (node) => table.detailsOf(node)?.deviations ?? new Array<number>(lengthOf(node)).fill(NaN),
      ),
    }),
    times: column(table.latest),
    windows: column(table.windows),
    touched: column(table.touched),
    lines: column(table.lines),
    sources: storedKeys([...sources.keys()]),
    sourceIndexes: storedColumn(nodes, (node) => sources.get(table.sources[node]) as number),
  };
}

export function restoredNodes(
  table: OpenNodes,
  saved: StoredOpenNodes | StoredOpenNode[],
): OpenNode[] {
  if (Array.isArray(saved)) return saved.map((node) => restoredOldNode(table, node));
  const { dimension } = table;
  const [keys, sources] = [saved.keys, saved.sources].map(restoredKeys);
  const [values, probabilities, totals, weights, excessWeights] = [
    saved.values,
    saved.probabilities,
    saved.totalProbabilities,
    saved.weights,
    saved.excessWeights,
  ].map(restoredNumbers);
  const [times, windows, touched, lines, sourceIndexes] = [
    saved.times,
    saved.windows,
    saved.touched,
    saved.lines,
    saved.sourceIndexes,
  ].map(restoredNumbers);
  const deviations = saved.deviations && restoredNumbers(saved.deviations);
  let [value, probability] = [0, 0];
  return Array.from(restoredNumbers(saved.counts), (count, at) => {
    const node = table.open(keys[at]);
    const details: NodeDetails = {};
    if (deviations && !Number.isNaN(deviations[value])) {
      details.deviations = [...deviations.subarray(value, value + count * dimension)];
    }
    if (!Number.isNaN(totals[at])) {
      details.totalProbability = totals[at];
      details.probabilities = [...probabilities.subarray(probability, (probability += count))];
    }
    if (details.deviations || details.probabilities) table.details.set(node, details);
    table.fill(node, values, value / dimension, count);
    value += count * dimension;
    table.weights[node] = weights[at];
    table.excessWeights[node] = excessWeights[at];
    table.latest[node] = times[at];
    table.windows[node] = windows[at];
    table.touched[node] = touched[at];
    table.lines[node] = lines[at];
    table.sources[node] = sources[sourceIndexes[at]];
    return node;
  });
}

/** From version 1. */
export function restoredOldNode(table: OpenNodes, saved: StoredOpenNode): OpenNode {
  const node = table.open(saved.key);
  table.fill(node, saved.values, 0, saved.count);
  table.weights[node] = saved.weight;
  table.excessWeights[node] = saved.excessWeight;
  table.latest[node] = saved.time ?? -Infinity;
  table.lines[node] = saved.line ?? NaN;
  table.sources[node] = saved.source;
  const { probabilities, totalProbability } = saved;
  if (probabilities)
    table.details.set(node, { probabilities: [...probabilities], totalProbability });
  return node;
}
