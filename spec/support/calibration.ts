// Simulated clusters of many shapes, on which pValues and cost errors are held to the truth.
import { buildNode } from '../../lib/model/node.js';
import { createRandom } from '../../lib/model/random.js';
import { assign } from '../../pipelines/index.js';
import { from } from 'rxjs';
import { emitted, gaussian, range } from './streams.js';

export type Shape = 'normal' | 'lognormal' | 'exponential' | 'heavy-tailed' | 'uniform';

export interface Simulation {
  shape?: Shape;
  columns: number;
  nodeSize?: number;
  /** One cluster in place of three, which have 80%, 17% and 3% of the nodes and unequal widths. */
  isSingle?: boolean;
}

export function simulated(simulation: Simulation, count: number, seed: number) {
  const { shape = 'normal', columns, nodeSize = 1, isSingle } = simulation;
  const [random, normal] = [createRandom(seed), gaussian(seed + 1000)];
  const noise = {
    normal,
    lognormal: () => Math.exp(normal()),
    exponential: () => -Math.log(1 - random()),
    'heavy-tailed': () => normal() / Math.sqrt((normal() ** 2 + normal() ** 2 + normal() ** 2) / 3),
    uniform: random,
  }[shape];
  const values = new Float64Array(nodeSize * columns);
  return range(count).map(() => {
    const draw = isSingle ? 0 : random();
    const cluster = Number(draw > 0.8) + Number(draw > 0.97);
    const width = [1, 5, 0.3][cluster];
    for (let at = 0; at < values.length; at++) values[at] = 2000 * cluster + width * noise();
    return buildNode(values, nodeSize, columns);
  });
}

export const pValuesOf = (nodes: any[], clustering: any): number[] =>
  emitted(from(nodes).pipe(assign(clustering))).map(({ pValue }) => pValue);

export const shareBelow = (pValues: number[], level: number) =>
  pValues.filter((pValue) => pValue < level).length / pValues.length;
