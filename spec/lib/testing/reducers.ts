// Reducers as users write them: some honest, and some broken on purpose.

import { createRandom } from '../../../lib/model/random.js';
import { probiReduce, realizations, uncertainNode } from '../../../pipelines/index.js';
import type { ReduceFn, UncertainNode } from '../../../pipelines/index.js';

type Nodes = readonly UncertainNode[];

const mass = (node: UncertainNode) => node.weight * node.totalProbability;
const sum = (values: number[]) => values.reduce((total, value) => total + value, 0);
const total = (nodes: Nodes) => sum(nodes.map(mass));
const rescaled = (nodes: Nodes, to: number) => {
  const factor = to / total(nodes);
  return nodes.map((node) => ({ ...node, weight: node.weight * factor }));
};
const distance = (node: UncertainNode, center: number[]) =>
  sum(
    realizations(node).map(
      (point, row) => node.probabilities[row] * Math.hypot(...point.map((x, at) => x - center[at])),
    ),
  );
const meanOf = (node: UncertainNode) =>
  realizations(node)[0].map(
    (_, at) =>
      sum(realizations(node).map((point, row) => point[at] * node.probabilities[row])) /
      node.totalProbability,
  );

function drawer(scores: number[]) {
  let passed = 0;
  const sums = scores.map((score) => (passed += score));
  return (fraction: number) =>
    Math.max(
      0,
      sums.findIndex((upTo) => upTo > fraction * passed),
    );
}

/** Half by mass and half by cost, as seen from one node drawn by mass. */
function importance(nodes: Nodes, random: () => number) {
  const [center] = realizations(nodes[drawer(nodes.map(mass))(random())]);
  const costs = nodes.map((node) => node.weight * distance(node, center));
  const [allMass, allCost] = [total(nodes), sum(costs)];
  return nodes.map((node, index) => mass(node) / allMass + (costs[index] / allCost || 0));
}

/** Independent draws, which keep the total mass only on average. */
export const importanceSample: ReduceFn = (nodes, { size, random }) => {
  if (nodes.length <= size) return nodes;
  const scores = importance(nodes, random);
  const [draw, all] = [drawer(scores), sum(scores)];
  return Array.from({ length: size }, () => {
    const index = draw(random());
    return { ...nodes[index], weight: (nodes[index].weight * all) / (size * scores[index]) };
  });
};

export const rescaledImportanceSample: ReduceFn = (nodes, context) =>
  rescaled(importanceSample(nodes, context), total(nodes));

/** One draw from each stratum: a run of equal importance along the first column. */
export const stratifiedSample: ReduceFn = (nodes, { size, random }) => {
  if (nodes.length <= size) return nodes;
  const sorted = nodes.toSorted((a, b) => a.coordinates[0] - b.coordinates[0]);
  const scores = importance(sorted, random);
  const step = sum(scores) / size;
  const strata: UncertainNode[][] = Array.from({ length: size }, () => []);
  let passed = 0;
  sorted.forEach((node, index) => {
    strata[Math.min(size - 1, Math.floor((passed + scores[index] / 2) / step))].push(node);
    passed += scores[index];
  });
  return strata
    .filter((stratum) => stratum.length > 0)
    .flatMap((stratum) => rescaled([stratum[drawer(stratum.map(mass))(random())]], total(stratum)));
};

/** Unbiased, and blind to what is rare and far. */
export const uniformSample: ReduceFn = (nodes, { size, random }) => {
  if (nodes.length <= size) return nodes;
  const [draw, share] = [drawer(nodes.map(mass)), total(nodes) / size];
  return Array.from({ length: size }, () => rescaled([nodes[draw(random())]], share)[0]);
};

const sound = probiReduce(3);
/** Like Math.random, but the same in every test run. */
const ownRandom = createRandom(7);

export const broken = {
  throwsOnDuplicates: (nodes, context) => {
    if (new Set(nodes.map((node) => node.coordinates[0])).size < nodes.length) {
      throw new RangeError('radius is 0');
    }
    return sound(nodes, context);
  },
  losesMass: (nodes, context) =>
    sound(nodes, context).map((node) => ({ ...node, weight: node.weight * 0.999 })),
  forgetsProbability: (nodes, context) =>
    sound(nodes, context).map((node) => ({ ...node, weight: mass(node) })),
  oneTooMany: (nodes, context) => sound(nodes, { ...context, size: context.size + 1 }),
  padsWithZero: (nodes, context) => {
    const coreset = sound(nodes, context);
    return coreset.length < context.size ? [...coreset, { ...nodes[0], weight: 0 }] : coreset;
  },
  collapsesToMeans: (nodes, context) =>
    sound(nodes, context).map((node) => uncertainNode([meanOf(node)], { weight: mass(node) })),
  sortsInPlace: (nodes, context) =>
    sound(
      (nodes as UncertainNode[]).sort((a, b) => a.coordinates[0] - b.coordinates[0]),
      context,
    ),
  reweighsInPlace: (nodes, context) =>
    sound(nodes, context).map((node) =>
      Object.assign(
        nodes.find(({ coordinates }) => coordinates === node.coordinates)!,
        node,
      ),
    ),
  usesItsOwnGenerator: (nodes, context) => sound(nodes, { ...context, random: ownRandom }),
  keepsTheFirst: (nodes, { size }) => rescaled(nodes.slice(0, size), total(nodes)),
  skipsReweighing: (nodes, { size, random }) => {
    if (nodes.length <= size) return nodes;
    const [draw, share] = [drawer(importance(nodes, random)), total(nodes) / size];
    return Array.from({ length: size }, () => rescaled([nodes[draw(random())]], share)[0]);
  },
  assumesUnitWeights: (nodes, context) =>
    rescaled(
      sound(
        nodes.map((node) => ({ ...node, weight: 1 })),
        context,
      ),
      total(nodes),
    ),
} satisfies Record<string, ReduceFn>;
