// What a reducer is, and how our own are made.

import { ArgumentCheck } from '../model/arguments.js';
import { MAX_SUMMARY_SIZE } from '../model/limits.js';
import { massOf, withMass, type UncertainNode } from '../model/node.js';
import type { Random } from '../model/random.js';
import type { Recipe } from '../model/summary.js';
import type { Space } from '../model/space.js';
import { checkNodes } from '../model/checkNodes.js';

/** What a reducer is told besides the nodes. */
export interface ReduceContext {
  /** The most nodes to give back. */
  readonly size: number;
  /** Seeded numbers in [0, 1). Use no other randomness, so that runs repeat. */
  readonly random: () => number;
  /** How distance is measured. Default: plain Euclidean. */
  readonly space?: Space;
}

/** Shrinks a set of nodes to a coreset of the same total mass. */
export type ReduceFn = (
  nodes: readonly UncertainNode[],
  context: ReduceContext,
) => readonly UncertainNode[];

/** Gets checked nodes of positive mass, at least one. */
type Shrink = (
  nodes: readonly UncertainNode[],
  size: number,
  space: Space,
  random: Random,
) => readonly UncertainNode[];

/** One of our reducers, which tells what it is. */
export interface OwnReducer extends ReduceFn {
  readonly recipe: Recipe;
  /** The reducer without its checks, for nodes that a summary has checked already. */
  readonly shrink: Shrink;
}

export function isOwnReducer(reduceFn: ReduceFn): reduceFn is OwnReducer {
  return 'recipe' in reduceFn && 'shrink' in reduceFn;
}

/** Makes one of our reducers. */
export function defineReducer(recipe: Recipe, shrink: Shrink): ReduceFn {
  const reduceFn: ReduceFn = (nodes, context) => {
    const check = new ArgumentCheck('reduceFn');
    check.rule(Array.isArray(nodes), 'nodes', 'an array', nodes);
    check.integer('size', context?.size, 1, 4 * MAX_SUMMARY_SIZE);
    const { size, random, space = {} } = context;
    check.rule(typeof random === 'function', 'random', 'a function', random);
    checkNodes(nodes, space);
    const massive = nodes.filter((node) => massOf(node) > 0);
    return massive.length === 0 ? [] : shrink(massive, size, space, random);
  };
  return Object.assign(reduceFn, { recipe, shrink });
}

/** The nodes that were given a positive mass, in their order. */
export function withMasses(nodes: readonly UncertainNode[], masses: Float64Array): UncertainNode[] {
  const coreset: UncertainNode[] = [];
  for (let index = 0; index < nodes.length; index++) {
    if (masses[index] > 0) coreset.push(withMass(nodes[index], masses[index]));
  }
  return coreset;
}
