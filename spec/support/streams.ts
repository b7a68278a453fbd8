import { from, type Observable } from 'rxjs';
import { createRandom } from '../../lib/model/random.js';
import { realizations, uncertainNode } from '../../pipelines/index.js';

/** What a synchronous Observable emits. Its error is thrown. */
export function emitted<Value>(source: Observable<Value>): Value[] {
  const values: Value[] = [];
  let failure: unknown;
  source.subscribe({ next: (value) => values.push(value), error: (error) => (failure = error) });
  if (failure) throw failure;
  return values;
}

/** The last value that the operators make of the items. */
export function lastOf(items: Iterable<unknown>, ...operators: any[]): any {
  return emitted(operators.reduce((source, operator) => source.pipe(operator), from(items))).at(-1);
}

export const point = (at: number | number[], options = {}) => uncertainNode([[at].flat()], options);
export const points = (...places: (number | number[])[]) => places.map((at) => point(at));

export const sum = (values: readonly number[]) => values.reduce((total, value) => total + value, 0);
export const mean = (values: readonly number[]) => sum(values) / values.length;
export const range = (count: number) => [...Array(count).keys()];

/** The objective, written plainly and apart from the kernels. */
export function plainCost(nodes: readonly any[], centers: readonly number[][]) {
  const expected = (node: any, center: number[]) =>
    sum(
      realizations(node).map(
        (row, at) =>
          node.probabilities[at] *
          Math.hypot(...row.map((value, column) => value - center[column])),
      ),
    );
  return sum(
    nodes.map((node) => node.weight * Math.min(...centers.map((center) => expected(node, center)))),
  );
}

/** Seeded draws from the standard normal distribution. */
export function gaussian(seed: number) {
  const random = createRandom(seed);
  return () => Math.sqrt(-2 * Math.log(1 - random())) * Math.cos(2 * Math.PI * random());
}

/** Simulated nodes around the centers in turn, with a standard deviation of 1. */
export function blobs(centers: number[][], count: number, { seed = 1, nodeSize = 1 } = {}) {
  const noise = gaussian(seed);
  return range(count).map((index) =>
    uncertainNode(
      range(nodeSize).map(() => centers[index % centers.length].map((value) => value + noise())),
    ),
  );
}
